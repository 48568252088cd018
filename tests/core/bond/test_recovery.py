import math

import numpy as np
import pytest
from hypothesis import given
from scipy import stats

from core.api import InputError, analyse_bond
from core.bond.default_cost import default_cost_for
from tests.bonds import NORMAL, bonds
from tests.support import BONDS

EQUAL = {"rank": "equal", "default_rule": "solvency"}


def explained(result):
    return any("repays" in warning and "early" in warning for warning in result.warnings)


@given(bonds())
def test_the_loss_given_default_is_a_share_and_a_gain_is_explained(case):
    result = analyse_bond(case)
    assert result.loss_given_default is None or 0 <= result.loss_given_default <= 1
    assert explained(result) == (result.expected_loss < 0)
    assert explained(result) or result.spread is None or result.spread >= 0


@given(bonds())
def test_default_is_never_a_gain_where_coupons_cover_the_interest(case):
    times = [payment["time"] for payment in case["payments"]]
    coupons = case["face"] * np.expm1(max(case["rate"], 0) * np.diff(times, prepend=0))
    payments = [{"time": time, "coupon": coupon} for time, coupon in zip(times, coupons, strict=True)]
    assert analyse_bond({**case, "payments": payments}).expected_loss >= 0


def test_a_zero_coupon_bond_repaid_early_and_in_full_gains_the_interest():
    payments = [{"time": 1, "coupon": 0}, {"time": 6, "coupon": 0}]
    terms = {"other_liabilities": 90, "rank": "senior", "default_rule": "solvency"}
    result = analyse_bond({"assets": 100, "rate": 0.05, "face": 1, "payments": payments, "model": NORMAL, **terms})
    gain = result.payments[0].default_probability * (math.exp(-0.05) - math.exp(-0.3))
    assert (result.expected_loss, result.recovery_rate) == pytest.approx((-gain, 1))
    assert (result.loss_given_default, explained(result)) == (0, True)


@pytest.mark.parametrize("face", [1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("others", [37, 48, 66])
def test_rounding_makes_no_gain_for_a_small_senior_bond(face, others):
    terms = {"face": face, "other_liabilities": others, "rank": "senior", "payments": [{"time": 4, "coupon": 0}]}
    result = analyse_bond({"assets": 100, "rate": 0.03, "model": NORMAL, **terms})
    assert result.expected_loss >= 0
    assert result.recovery_rate == pytest.approx(1, abs=1e-4)


@given(bonds())
def test_the_default_cost_gives_the_recovery_asked_for(case):
    cost = default_cost_for(case)
    recovered = analyse_bond({**case, **EQUAL, "default_cost": cost}).recovery_rate
    assert 0 <= cost <= 0.6
    assert recovered is None or recovered == pytest.approx(0.4, abs=1e-6) or (cost == 0 and recovered < 0.4)


@pytest.mark.parametrize("assets", [80, 1e3, 1e12])
def test_the_default_cost_against_mertons_recovery_at_any_depth(assets):
    case = {"assets": assets, "rate": 0.0, "face": 70, "payments": [{"time": 2, "coupon": 0}], "model": NORMAL}
    sd = 0.06 * math.sqrt(24)
    d2 = math.log(assets / 70) / sd - sd / 2
    cover = assets / 70 * math.exp(stats.norm.logcdf(-d2 - sd) - stats.norm.logcdf(-d2))
    assert default_cost_for(case, 0.3) == pytest.approx(1 - 0.3 / cover)


@pytest.mark.parametrize("name", ["normal_quarterly", "gram_charlier_quarterly", "vg_quarterly"])
def test_the_default_cost_from_hopeless_to_riskless(name):
    costs = [default_cost_for({**BONDS[name]["case"], "assets": assets}) for assets in (1e-3, 10, 100, 1e3, 1e5, 1e20)]
    assert costs[:2] == [0, 0]
    assert all(0.5 < cost <= 0.6 for cost in costs[2:])


def test_a_law_without_a_left_tail_has_a_default_cost():
    model = {"kind": "variance_gamma", "periods_per_year": 4, "location": 0, "sigma": 1e-9, "nu": 1, "theta": 0.01}
    assert default_cost_for({**BONDS["vg_quarterly"]["case"], "model": model}) == pytest.approx(0.6)
    with pytest.raises(InputError, match="decimal"):
        default_cost_for(BONDS["vg_quarterly"]["case"], 40)
