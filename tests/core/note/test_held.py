import datetime
import json
import math

import numpy as np
import pytest
from scipy import integrate

from core.api import InputError, NoteCase, price_note, simulate_note, to_json
from core.note.correlation import coupon_table
from core.note.risk import note_risk
from tests.curves import HUMPED, KINKS, humped_discount, on_curve
from tests.support import NOTES

UNDATED = {**NOTES["mixed_five_quarterly"]["case"], "contractual_coupon": 0.08}
HELD = {
    **{key: value for key, value in UNDATED.items() if key != "maturity"},
    "issue_date": "2023-01-15",
    "valuation_date": "2025-03-05",
    "maturity_date": "2028-01-15",
}


def after(*days, **changes):
    """The held note, with its first names defaulted on these days."""
    names = [{**name, "default_date": day} for name, day in zip(HELD["names"], days, strict=False)]
    return {**HELD, "names": [*names, *HELD["names"][len(days) :]], **changes}


def figures(result):
    return [result.fair_coupon, result.swap_spread, result.note_value, result.clean_value, result.scenarios.no_default]


def test_on_a_coupon_date_it_is_the_undated_note():
    dated = price_note({**HELD, "valuation_date": "2025-01-15", "coupons_per_year": 1})
    assert figures(dated) == pytest.approx(figures(price_note({**UNDATED, "maturity": 3, "coupons_per_year": 1})))
    assert (dated.accrued, dated.clean_value) == (0, dated.note_value)


@pytest.mark.parametrize(
    ("changes", "coupons", "accrued"),
    [
        ({}, [1, 1, 1], 50 / 360),
        ({"issue_date": "2025-02-15"}, [330 / 360, 1, 1], 20 / 360),
        ({"day_count": "ACT/360"}, [365 / 360] * 3, 49 / 360),
    ],
)
def test_one_name_between_coupons_against_quadrature(changes, coupons, accrued):
    parties = {"names": [{"hazard": 0.05, "recovery": 0.3}], "issuer": {"hazard": 0.02, "recovery": 0.6}}
    case = on_curve({**HELD, **parties, "k": 1, "alpha": 1, "coupons_per_year": 1, **changes}, HUMPED)
    result, times = price_note({**case, "issuer_market_correlation": 0}), np.array([316, 681, 1046]) / 365
    alive = np.exp(-0.07 * times) * humped_discount(times)
    paid = integrate.quad(lambda t: 0.027 * math.exp(-0.07 * t) * humped_discount(t), 0, times[-1], points=KINKS)[0]
    dirty = 0.08 * alive @ coupons + alive[-1] + paid
    expected = (dirty, 0.08 * accrued, dirty - 0.08 * accrued)
    assert (result.note_value, result.accrued, result.clean_value) == pytest.approx(expected, abs=5e-8)


def test_the_fair_coupon_makes_the_clean_value_par():
    assert price_note({**HELD, "contractual_coupon": price_note(HELD).fair_coupon}).clean_value == pytest.approx(1)


def test_the_dirty_value_drops_by_the_coupon_and_the_clean_one_runs_on():
    eve, day = (price_note({**HELD, "valuation_date": f"2025-04-{day}"}) for day in (14, 15))
    assert eve.note_value - day.note_value == pytest.approx(0.02, abs=3e-4)
    assert eve.clean_value == pytest.approx(day.clean_value, abs=3e-4)


def test_past_defaults_leave_a_smaller_basket_and_a_lower_k():
    case = after("2024-06-01", k=3)
    case["names"][0] = {"recovery": 0.1, "default_date": "2024-06-01"}
    smaller = {**HELD, "names": HELD["names"][1:], "k": 2}
    assert (figures(price_note(case)), price_note(case).defaults_so_far) == (figures(price_note(smaller)), 1)
    tables = [coupon_table(NoteCase.parse(each), 2, [0.4], [0.5]).coupons for each in (case, smaller)]
    assert tables[0] == pytest.approx(tables[1])


def test_a_default_after_the_valuation_date_has_not_happened_yet():
    assert price_note(after("2025-03-06")) == price_note(HELD)


@pytest.mark.parametrize("seed", range(6))
def test_the_simulation_agrees_on_any_day(seed):
    generator = np.random.default_rng(seed)
    day = datetime.date(2024, 7, 1) + datetime.timedelta(int(generator.integers(1100)))
    case = after("2024-06-01", valuation_date=day, coupons_per_year=int(generator.choice([1, 2, 4, 12])))
    exact, simulated = price_note(on_curve(case, HUMPED)), simulate_note(on_curve(case, HUMPED), 100_000, seed)
    assert simulated.accrued == exact.accrued
    assert simulated.clean_value == pytest.approx(exact.clean_value, abs=3.5 * simulated.value_standard_error)
    assert simulated.fair_coupon == pytest.approx(exact.fair_coupon, abs=3.5 * simulated.standard_error)
    assert simulated.swap_spread == pytest.approx(exact.swap_spread, rel=0.04)


def test_the_standard_errors_match_the_scatter_between_seeds():
    case = after("2024-06-01", valuation_date="2026-12-20", coupons_per_year=1, contractual_coupon=0.4)
    runs = [simulate_note(case, 500, seed) for seed in range(250)]
    for value, error in (("note_value", "value_standard_error"), ("fair_coupon", "standard_error")):
        scatter = np.std([getattr(run, value) for run in runs])
        assert np.mean([getattr(run, error) for run in runs]) == pytest.approx(scatter, rel=0.12)


def test_the_risk_of_a_held_note_equals_repricing():
    case = NoteCase.parse(after("2024-06-01", k=3))
    risk, base = note_risk(case), price_note(case)
    assert [name.name for name in risk.names] == case.labels[1:]
    jumped = price_note(after("2024-06-01", "2025-03-05", k=3))
    assert risk.names[0].jump_to_default == pytest.approx(jumped.note_value - base.note_value, abs=1e-6)
    higher = price_note(case.but(rate=case.rate + 1e-4))
    assert risk.rate.coupon == pytest.approx(higher.fair_coupon - base.fair_coupon, abs=1e-10)
    safe = {"hazard": 0, "recovery": 0}
    promised = price_note(case.but(names=[safe], k=1, issuer=safe)).note_value
    assert risk.loss.expected == pytest.approx(promised - base.note_value, abs=1e-6)


@pytest.mark.parametrize(
    ("days", "issuer_day", "recovery", "who", "when"),
    [
        (["2024-09-01", "2024-02-01", "2025-01-01"], None, 0.1, "A", "2024-09-01"),
        (["2024-02-01", "2024-02-01"], None, 0.15, "A and B", "2024-02-01"),
        (["2024-02-01", "2025-03-05"], "2025-03-05", 0.2, "B", "2025-03-05"),
        (["2024-02-01", "2024-09-01"], "2024-05-01", 0.55, "Bank", "2024-05-01"),
        ([], "2024-05-01", 0.55, "Bank", "2024-05-01"),
    ],
)
def test_a_note_that_has_ended_is_worth_one_recovery(days, issuer_day, recovery, who, when):
    case = after(*days, k=2, issuer={"name": "Bank", "hazard": 0.01, "recovery": 0.55, "default_date": issuer_day})
    case["names"] = [{**name, "name": "ABCDE"[i], "recovery": (i + 1) / 10} for i, name in enumerate(case["names"])]
    result = json.loads(json.dumps(to_json(price_note(case)), allow_nan=False))
    assert result == to_json(simulate_note(case, 1000))
    assert (result["note_value"], result["accrued"], result["fair_coupon"]) == (pytest.approx(recovery), 0, None)
    assert (result["ended_by"], result["ended_on"], sum(result["scenarios"].values())) == (who, when, 1)
    assert f"ended on {when}" in result["warnings"][0]
    with pytest.raises(InputError, match="no risk left"):
        note_risk(case)


def test_a_note_about_to_default_has_a_value_but_no_fair_coupon():
    case = {**HELD, "valuation_date": "2028-01-14", "issuer": {"hazard": 20, "recovery": 0.4}, "k": 5}
    for result in (price_note(case), simulate_note(case, 100_000)):
        assert math.isnan(result.fair_coupon)
        assert result.note_value == pytest.approx(0.4 + 0.62 * math.exp(-20 / 365), abs=2e-3)
        assert "No coupon is fair" in result.warnings[0]


def test_the_maturity_follows_the_dates():
    case = NoteCase.parse(HELD)
    assert NoteCase.parse(to_json(case)) == case
    assert (case.maturity, case.but(valuation_date="2027-01-15").maturity) == (1046 / 365, 1)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        ({**HELD, "maturity": 5}, "maturity: The dates leave 2.866 years"),
        ({**HELD, "issue_date": None}, "issue_date: A dated note needs all"),
        ({**HELD, "valuation_date": "2028-01-15"}, "valuation_date: The note matured on 2028-01-15"),
        ({**HELD, "valuation_date": "2022-01-15"}, "issue_date: "),
        ({**HELD, "maturity_date": "soon"}, "maturity_date: "),
        ({**HELD, "coupons_per_year": 5}, "coupons_per_year: Must be 1, 2, 4 or 12"),
        (after("2022-12-31"), r"names\[0\].default_date: This is before the note was issued"),
        ({**UNDATED, "names": after("2024-01-01")["names"]}, "needs the note's dates"),
        (
            {**HELD, "issuer": {"recovery": 0.4, "default_date": "2026-01-01"}},
            "issuer.default_date: .* Give its hazard",
        ),
        (
            {**HELD, "names": [*after("2024-01-01")["names"][:2], {"recovery": 1, "cds_spread": 0.01}]},
            r"names\[2\].cds_spread",
        ),
    ],
)
def test_impossible_held_notes(case, message):
    with pytest.raises(InputError, match=message):
        price_note(case)
