"""Rows of different issuers never join, and those of one never part."""

import pytest

from core.analysis.evidence import evidence_of
from tests.support import dropped, source


def assets(*lines):
    issuers = dropped(source("\n".join(lines), "panel.csv")).issuers
    return {issuer.name: evidence_of(issuer).series("total_assets").values.tolist() for issuer in issuers}


@pytest.mark.parametrize("other_end", ["12-31", "06-30"])
def test_namesakes_are_told_apart_by_their_numbers(other_end):
    found = assets(
        "CERT,NAME,Date,Total assets,Total liabilities",
        *(f"11,First National,{year}-12-31,{year - 1100},500" for year in (2021, 2022)),
        *(f"12,First National,{year}-{other_end},{year - 1000},500" for year in (2021, 2022)),
        *(f"13,Alder Bank,{year}-12-31,{year},500" for year in (2021, 2022)),
    )
    assert found == {"First National (11)": [921, 922], "First National (12)": [1021, 1022], "Alder Bank": [2021, 2022]}


def test_an_issuer_keeps_its_past_under_a_new_name():
    found = assets(
        "gvkey,conm,Date,Total assets,Total liabilities",
        "001,Old Alder,2021-12-31,900,500",
        "001,New Alder,2022-12-31,950,500",
        "002,Birch,2021-12-31,90,50",
        "002,Birch,2022-12-31,95,50",
    )
    assert found == {"New Alder": [900, 950], "Birch": [90, 95]}


@pytest.mark.parametrize(
    ("header", "by_date"),
    [("Kundennummer", True), ("Client ID", True), ("Рег. номер", True), ("法人番号", True), ("Zz", False)],
)
def test_numbered_issuers_whose_years_end_on_different_days(header, by_date):
    rows = [
        (f"{y}-{end}", code, y - less)
        for code, end, less in ((71, "12-31", 1100), (72, "06-30", 1000))
        for y in (2021, 2022, 2023)
    ]
    lines = (f"{code},{day},{value},500" for day, code, value in (sorted(rows) if by_date else rows))
    found = assets(f"{header},Date,Total assets,Total liabilities", *lines)
    assert found == {"71": [921, 922, 923], "72": [1021, 1022, 1023]}


@pytest.mark.parametrize("header", ["Branches", "Number of employees", "Shares no"])
def test_a_count_that_seldom_changes_is_no_key(header):
    lines = (f"{year}-12-31,{12 + (year > 2020)},{year},500" for year in range(2018, 2024))
    assert len(assets(f"Date,{header},Total assets,Total liabilities", *lines)) == 1
