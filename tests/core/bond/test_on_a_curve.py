import math

import numpy as np
import pytest
from hypothesis import given, settings
from scipy import stats

from core.api import BondCase, analyse_bond, to_json
from core.bond import what_if
from core.bond.bivariate import bivariate_approximation
from core.bond.simulation import simulate_bond
from tests.bonds import NORMAL, assert_matches, bonds
from tests.curves import HUMPED, humped_discount, level_curve, on_curve
from tests.support import BONDS


@pytest.mark.parametrize("name", BONDS)
def test_a_flat_curve_gives_the_reference_cases(name):
    case = BONDS[name]["case"]
    assert_matches(to_json(analyse_bond(on_curve(case, level_curve(case["rate"])))), BONDS[name]["expected"], case)


@settings(max_examples=25)
@given(bonds())
def test_a_sloped_curve_agrees_with_the_simulation(flat):
    case = BondCase.parse(on_curve(flat, HUMPED))
    result = analyse_bond(case)
    simulated = simulate_bond(case, result, 40_000, 1)
    for name, slack in (("default_probability", 2e-4), ("bond_value", 0.02), ("equity", 0.02)):
        estimate = getattr(simulated, name)
        assert getattr(result, name) == pytest.approx(estimate.value, abs=4.5 * estimate.standard_error + slack)
    times, promised = np.array([(p.time, p.coupon) for p in case.payments]).T
    promised[-1] += case.face
    if result.spread is not None:
        assert promised @ (humped_discount(times) * np.exp(-result.spread * times)) == pytest.approx(result.bond_value)
        assert promised @ np.exp(-result.bond_yield * times) == pytest.approx(result.bond_value)


@pytest.mark.parametrize("times", [[2.5], [0.7, 3.0], [0.4, 1.5, 5.0]])
def test_both_measures_against_the_multivariate_normal(times):
    times, variance = np.array(times), 0.06**2 * 12
    payments = [{"time": time, "coupon": 3} for time in times]
    debts = {"face": 30, "other_liabilities": 50, "default_rule": "solvency"}
    result = analyse_bond({"assets": 100, "curve": HUMPED, "payments": payments, "model": NORMAL, **debts})
    thresholds = 33 + 50 / humped_discount(times)
    assert [payment.threshold for payment in result.payments] == pytest.approx(thresholds)
    law = stats.multivariate_normal(cov=variance * np.minimum.outer(times, times), abseps=1e-7, releps=1e-7, seed=1)
    for found, drift in (
        (result.default_probability, -np.log(humped_discount(times)) - variance / 2 * times),
        (result.real_world_default_probability, 0.048 * times),
    ):
        assert 1 - found == pytest.approx(law.cdf(drift - np.log(thresholds / 100)), abs=2e-6)


def test_shareholders_pay_while_a_call_at_the_forward_rate_is_worth_the_coupon():
    payments = [{"time": 1, "coupon": 5}, {"time": 4, "coupon": 5}]
    result = analyse_bond({"assets": 100, "curve": HUMPED, "face": 70, "payments": payments, "model": NORMAL})
    assets, strike, sd = result.payments[0].threshold, 75 * humped_discount(4) / humped_discount(1), 0.36
    d1 = math.log(assets / strike) / sd + sd / 2
    assert assets * stats.norm.cdf(d1) - strike * stats.norm.cdf(d1 - sd) == pytest.approx(5)


def test_the_bivariate_approximation_sees_only_present_values():
    case = BondCase.parse(on_curve(BONDS["vg_two_period"]["case"], HUMPED))
    payments = [p.but(coupon=p.coupon * humped_discount(p.time)) for p in case.payments]
    present = case.but(curve=None, rate=0, payments=payments, face=case.face * humped_discount(5))
    sloped, level = (to_json(bivariate_approximation(c, analyse_bond(c))) for c in (case, present))
    assert sloped == pytest.approx(level)


def test_what_ifs_keep_the_curve():
    case = BondCase.parse(
        {"assets": 100, "curve": HUMPED, "face": 70, "payments": [{"time": 2, "coupon": 0}], "model": NORMAL}
    )
    years = np.array([1.0, 4.0])
    sd = 0.06 * np.sqrt(12 * years)
    expected = stats.norm.cdf(np.log(0.7 * humped_discount(years)) / sd + sd / 2)
    assert [float(chance) for chance in what_if.sweep(case, "maturity", [1.0, 4.0])] == pytest.approx(expected)
