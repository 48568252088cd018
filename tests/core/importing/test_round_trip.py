"""Random histories, written in random combinations of forms, are read back exactly or asked about."""

import csv
import datetime
import io

import numpy as np
from babel.dates import format_date
from hypothesis import given, settings
from hypothesis import strategies as st

from core.common.errors import Ambiguity
from tests import workbooks
from tests.support import month_ends, series, walk, weekdays

DAY_FORMS = {
    "%Y-%m-%d": None,
    "%Y%m%d": None,
    "%Y-%m-%d 00:00:00+07:00": None,
    "%d/%m/%Y": "day-first",
    "%d.%m.%y": "day-first",
    "%m/%d/%Y": "month-first",
    "serial": None,
    "d MMMM y": None,
    "d MMM y": None,
}
NUMBER_FORMS = [("", "."), (",", "."), (".", ","), ("", ","), (" ", ","), ("'", "."), ("\u00a0", ",")]


def written_date(day, form, language):
    if form == "serial":
        return str((day - datetime.date(1899, 12, 30)).days)
    if form == "quarter":
        return f"Q{day.month // 3} {day.year}"
    return day.strftime(form) if "%" in form else format_date(day, form, language)


@settings(max_examples=300)
@given(st.data())
def test_random_histories_in_random_forms(data):
    def pick(*options):
        return data.draw(st.sampled_from(options))

    count, step = data.draw(st.integers(5, 45)), pick(0, 1, 3)
    days = (month_ends(count, step, "2009-01") if step else weekdays(count, pick("2021-01-04", "1999-12-01"))).tolist()
    values = (
        walk(count, 0.03, data.draw(st.integers(0, 999)), pick(3.0, 950.0, 8e4, 3e11)).round(decimals := pick(0, 2, 3))
        + 1
    )
    date_form = pick(*DAY_FORMS, *["MMMM y", "MMM-yy"] * bool(step), *["quarter"] * (step == 3))
    language, (group, decimal), dress = (
        pick("en", "id", "de", "fr", "es", "pt"),
        pick(*NUMBER_FORMS),
        pick("{}", "${}", "{} €", "Rp {}"),
    )
    texts = [f"{value:,.{decimals}f}" for value in values]
    rows = [
        [
            written_date(day, date_form, language),
            dress.format(text.translate(str.maketrans({",": group, ".": decimal}))),
        ]
        for day, text in zip(days, texts, strict=True)
    ]
    expected = [float(text.replace(",", "")) for text in texts]
    if pick(False, True):
        rows[2][1] = pick("#N/A", "null", "--", "")
        del days[2], expected[2]
    rows = [[pick("Date", "Tanggal", "Datum"), "Total assets"], *rows[:: pick(1, -1)]]
    if pick(False, True):
        rows = [[*row, "Branches" if i == 0 else str(40 + i % 3)] for i, row in enumerate(rows)]
    if pick(False, False, True):
        rows = [list(row) for row in zip(*rows, strict=True)]
    rows = [*pick([], [["Société Fictive, résumé"], []]), *rows, *pick([], [[], ["Source: simulated"]])]
    if (separator := pick(",", ";", "\t", "|", "xlsx")) == "xlsx":
        content = workbooks.xlsx({"Sheet": rows})
    else:
        text = io.StringIO()
        csv.writer(
            text,
            delimiter=separator,
            lineterminator=pick("\n", "\r\n", "\r"),
            quoting=pick(csv.QUOTE_ALL, csv.QUOTE_MINIMAL),
        ).writerows(rows)
        content = text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"), "replace")

    truth, choices = {"decimal": "point" if decimal == "." else "comma", "date_order": DAY_FORMS.get(date_form)}, {}
    while True:
        try:
            read = series(content, **choices)
        except Ambiguity as doubt:
            assert doubt.option not in choices
            choices[doubt.option] = truth[doubt.option]
            continue
        if "decimal" in choices or not any(finding.kind == "Decimal mark" for finding in read.findings):
            break
        choices["decimal"] = truth["decimal"]  # the reader said that it assumed, and how to overrule it
    assert read.dates.tolist() == days
    np.testing.assert_array_equal(read.values, expected)
