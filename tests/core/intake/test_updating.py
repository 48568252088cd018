import pytest

from core.analysis.histories import derivation_of, file_history
from core.analysis.notes import input_warnings
from core.analysis.watching import watch_of
from core.common.errors import InputError
from core.examples.catalogue import example
from core.intake.opening import answered, new_issuer
from core.intake.reloading import reloaded
from core.workspace.editing import with_value
from core.workspace.model import WatchInputs
from tests.support import month_ends, source, table_text, walk, weekdays

ASSETS = table_text(month_ends(30, 3), walk(30))


def titled(title, text=ASSETS):
    return source(f"{title}\n\n{text}")


def replaced(issuer, new, old=None):
    remarks = []
    return reloaded(issuer, old or issuer.source, new, remarks), " ".join(remarks)


def reading(issuer):
    history = file_history(issuer)
    return history.unit, history.currency, history.warnings


def test_the_column_is_followed_by_name_and_a_file_without_it_is_refused():
    issuer = new_issuer(source(ASSETS))
    newer = table_text(month_ends(31, 3), [f"1,{v}" for v in walk(31)], "Date,Close,Total assets")
    assert file_history(replaced(issuer, source(newer))[0]).values[-1] == walk(31)[-1]
    with pytest.raises(InputError, match="nothing was changed"):
        replaced(issuer, source(newer.replace("Total assets", "Deposits")))


def test_an_old_unit_holds_while_files_are_silent_and_no_longer():
    silent, said = replaced(new_issuer(titled("In EUR millions")), titled("Report"))
    assert (reading(silent), "stays millions" in said) == ((1e6, "EUR", ()), True)
    later, said = replaced(silent, titled("In USD thousands"))
    assert (reading(later), "thousands, no longer millions" in said) == ((1e3, "USD", ()), True)


def test_a_unit_set_against_the_file_survives_a_reload_and_is_warned_of():
    issuer = new_issuer(titled("In EUR millions")).but(treatment={"unit": 1e3})
    again, said = replaced(issuer, titled("Next month, in EUR millions"))
    assert (reading(again)[0], said) == (1e3, "")
    assert "in millions, but their unit is set to thousands" in reading(again)[2][0]


def test_a_unit_that_shows_only_after_a_question_is_not_overruled_in_silence():
    asking, _ = replaced(new_issuer(titled("In EUR millions")), titled("In USD thousands", f"{ASSETS}\n2015-03-31,9"))
    warnings = " ".join(reading(answered(asking, "duplicates", "first"))[2])
    assert ["in thousands, but" in warnings, "in USD, but" in warnings] == [True, True]


def test_the_unit_of_balance_sheets_is_carried_alike():
    debts = table_text(month_ends(8, 3, "2020-10"), [5000] * 8, "Date,Total liabilities")
    prices = new_issuer(source(table_text(weekdays(400), walk(400, start=20.0), "Date,Close")))
    issuer = prices.but(market={"shares": 1e8, "source": titled("In millions", debts)})
    for title, debt in (("Report", 5e9), ("In thousands", 5e6)):
        issuer, said = replaced(issuer, titled(title, debts), issuer.market.source)
        assert (derivation_of(issuer, WatchInputs()).debt[-1], "balance sheets" in said) == (debt, True)
    overruled = issuer.but(market=issuer.market.but(unit=1e6))
    assert "balance sheets in thousands" in derivation_of(overruled, WatchInputs()).history.warnings[0]


def test_amounts_written_in_full_do_not_take_the_old_unit_in_silence():
    in_full = table_text(month_ends(30, 3), [f"{value}M" for value in walk(30)]) + "\n2015-03-31,9M"
    asking, said = replaced(new_issuer(titled("In EUR millions")), source(in_full))
    assert ("Check them" in said, "set to millions" in reading(answered(asking, "duplicates", "first"))[2][0]) == (
        True,
        True,
    )


def test_the_watchlist_and_the_note_warn_of_an_overruled_unit():
    listed, tour = (with_value(example(name), ("issuer", "treatment", "unit"), 1e3) for name in ("watchlist", "tour"))
    assert watch_of(listed).result.warnings[0].startswith("Fictional Builders: The file gives the values in millions")
    assert "set to thousands" in input_warnings(with_value(tour, ("issuer", "bond", "face"), 4e5))[0]


def test_a_change_of_scale_that_no_header_states_is_pointed_out():
    smaller = source(table_text(month_ends(31, 3), walk(31) / 1000))
    assert "now 0.001 times what they were" in replaced(new_issuer(source(ASSETS)), smaller)[1]


def test_a_header_may_change_its_unit():
    issuer = new_issuer(source(ASSETS.replace("Total assets", "Total assets (EUR million)")))
    fresh, said = replaced(issuer, source(table_text(month_ends(30, 3), walk(30) / 1000, "Date,Total assets (EUR bn)")))
    assert file_history(fresh).latest.value == pytest.approx(file_history(issuer).latest.value)
    assert ("billions, no longer millions" in said, "times what" in said) == (True, False)
