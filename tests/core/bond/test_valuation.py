import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.api import BondCase, InputError, analyse_bond, to_json
from core.bond import valuation, what_if
from core.bond.bivariate import bivariate_approximation
from core.bond.interval import probability_interval
from core.bond.simulation import simulate_bond
from tests.bonds import NORMAL, assert_matches, bonds
from tests.support import BONDS, reference


@pytest.mark.parametrize("name", BONDS)
def test_reference_cases(name):
    assert_matches(to_json(analyse_bond(BONDS[name]["case"])), BONDS[name]["expected"], BONDS[name]["case"])


@pytest.mark.parametrize("line", reference("published_equity_cases").values(), ids=lambda line: line["name"])
def test_published_option_values(line):
    assert analyse_bond(line["case"]).equity == pytest.approx(line["expected"]["equity"], abs=line["tolerance"])


@given(bonds())
def test_probabilities_are_coherent_and_rise_with_debt(case):
    result = analyse_bond(case)
    alive = 1.0
    for payment in result.payments:
        assert 0 <= payment.default_probability <= payment.cumulative_default_probability <= 1
        if alive > 1e-6:
            assert payment.conditional_default_probability == pytest.approx(
                payment.default_probability / alive, abs=1e-6
            )
        alive -= payment.default_probability
    assert result.default_probability == pytest.approx(1 - alive, abs=1e-12)
    assert 0 <= result.real_world_one_year_default_probability <= result.real_world_default_probability <= 1
    for more in ({"face": case["face"] * 1.05}, {"other_liabilities": case["other_liabilities"] + 3}):
        assert analyse_bond({**case, **more}).default_probability >= result.default_probability - 1e-7


@given(bonds())
def test_claims_add_up_and_agree_with_a_simulation(case):
    result = analyse_bond(case)
    claims = result.equity + result.bond_value + result.other_liabilities_value + result.default_cost_value
    assert claims == pytest.approx(100, abs=1e-5)
    simulated = simulate_bond(BondCase.parse(case), result, 40_000, 1)
    for name, slack in (("default_probability", 2e-4), ("bond_value", 0.02), ("equity", 0.02)):
        estimate = getattr(simulated, name)
        assert getattr(result, name) == pytest.approx(estimate.value, abs=4.5 * estimate.standard_error + slack)
    if result.spread is not None:
        promised = [p["coupon"] + case["face"] * (p is case["payments"][-1]) for p in case["payments"]]
        value = sum(
            amount * math.exp(-result.bond_yield * p["time"])
            for amount, p in zip(promised, case["payments"], strict=True)
        )
        assert value == pytest.approx(result.bond_value, rel=1e-8)


@given(bonds(), st.sampled_from([1e-3, 1e6, 1e18]))
def test_currency_unit_does_not_matter(case, unit):
    scaled = {**case, **{key: case[key] * unit for key in ("assets", "face", "other_liabilities")}}
    scaled["payments"] = [{**p, "coupon": p["coupon"] * unit} for p in case["payments"]]
    plain, other = analyse_bond(case), analyse_bond(scaled)
    assert other.default_probability == pytest.approx(plain.default_probability, rel=1e-6, abs=1e-12)
    assert other.bond_value / unit == pytest.approx(plain.bond_value, rel=1e-7)


@given(bonds())
def test_other_models_tend_to_the_normal_one(case):
    sigma = case["model"]["sigma"]
    normal = analyse_bond({**case, "model": {**NORMAL, "sigma": sigma}})
    series = {**NORMAL, "sigma": sigma, "kind": "gram_charlier", "skewness": 1e-7, "kurtosis": 3 + 1e-7}
    gamma = {
        "kind": "variance_gamma",
        "periods_per_year": 12,
        "location": 0.003,
        "sigma": sigma,
        "nu": 1e-7,
        "theta": 0.001,
    }
    for model in (series, gamma):
        result = analyse_bond({**case, "model": model})
        for name in ("default_probability", "real_world_default_probability", "bond_value"):
            assert getattr(result, name) == pytest.approx(getattr(normal, name), rel=1e-6, abs=1e-6)


def test_merton_closed_form():
    result = analyse_bond(
        {"assets": 100, "rate": 0.04, "face": 70, "payments": [{"time": 2, "coupon": 0}], "model": NORMAL}
    )
    sd = 0.06 * math.sqrt(24)
    d2 = (math.log(100 / 70) + 0.08) / sd - sd / 2
    assert (result.distance_to_default, result.default_probability) == pytest.approx((d2, stats.norm.cdf(-d2)))
    assert result.loss_given_default == pytest.approx(
        1 - 100 * stats.norm.cdf(-d2 - sd) / (70 * math.exp(-0.08) * stats.norm.cdf(-d2))
    )
    assert result.one_year_default_probability == pytest.approx(1 - math.sqrt(stats.norm.cdf(d2)))
    assert "none falls within a year" in result.warnings[0]


def test_three_dates_against_the_trivariate_normal():
    times = np.array([0.4, 1.0, 2.5])
    case = {
        "assets": 100,
        "rate": 0.04,
        "face": 80,
        "payments": [{"time": t, "coupon": 3} for t in times],
        "model": NORMAL,
    }
    result, variance = analyse_bond(case), 0.06**2 * 12
    limits = (0.04 - variance / 2) * times - np.log([p.threshold / 100 for p in result.payments])
    law = stats.multivariate_normal(cov=variance * np.minimum.outer(times, times), abseps=1e-8, releps=1e-8, seed=1)
    assert 1 - result.default_probability == pytest.approx(law.cdf(limits), abs=1e-6)


@pytest.mark.parametrize("name", ["normal_two_period", "vg_two_period"])
@pytest.mark.parametrize("face", [70, 1e-3])
def test_a_date_without_a_coupon_changes_nothing_at_any_depth(name, face):
    case = {**BONDS[name]["case"], "face": face}
    one = analyse_bond({**case, "payments": [{"time": 5, "coupon": 0}]})
    two = analyse_bond({**case, "payments": [{"time": 0.01, "coupon": 0}, {"time": 5, "coupon": 0}]})
    assert (two.payments[0].threshold, two.payments[0].log10_default_probability) == (0, None)
    assert two.log10_default_probability == pytest.approx(one.log10_default_probability, abs=1e-5)
    assert two.equity == pytest.approx(one.equity, abs=1e-6)


def test_below_the_floor_is_said_and_never_noise():
    result = analyse_bond({**BONDS["vg_quarterly"]["case"], "assets": 1e5})
    assert result.probability_floor == 1e-10
    assert all(p.default_probability == 0 and p.log10_default_probability is None for p in result.payments[1:])
    assert any("floor" in warning for warning in result.warnings)
    assert any("only debt" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    "changes",
    [
        {"payments": [{"time": (month + 1) / 12, "coupon": 0.4} for month in range(36)]},
        {"payments": [{"time": t, "coupon": 2} for t in (0.003, 0.5, 1)], "face": 96, "default_rule": "solvency"},
        {
            "face": 0.01,
            "other_liabilities": 80,
            "rank": "senior",
            "default_cost": 0.2,
            "payments": [{"time": t, "coupon": 1e-4} for t in (1, 2, 3)],
        },
    ],
)
def test_sharp_laws_have_settled(changes, monkeypatch):
    case = {**BONDS["vg_singular_density"]["case"], **changes}
    result = to_json(analyse_bond(case))
    monkeypatch.setattr(valuation, "_NODES", 2**18)
    fine = analyse_bond(case)
    payments = [{"threshold": p.threshold, "default_probability": p.default_probability} for p in fine.payments]
    assert_matches(result, {"bond_value": fine.bond_value, "equity": fine.equity, "payments": payments}, case)


def test_six_hundred_payments_against_a_simulation():
    case = {
        **BONDS["normal_quarterly"]["case"],
        "payments": [{"time": (m + 1) / 12, "coupon": 0.3} for m in range(600)],
    }
    result = analyse_bond(case)
    estimate = simulate_bond(BondCase.parse(case), result, 20_000, 2).default_probability
    assert result.default_probability == pytest.approx(estimate.value, abs=4 * estimate.standard_error)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"asets": 1}, "asets: Unknown key. Did you mean 'assets'"),
        ({"rate": 5}, "rate: .*5% is 0.05"),
        ({"face": True}, "face"),
        ({"assets": math.nan}, "assets"),
        ({"payments": []}, "payments: The list is empty"),
        ({"payments": [{"time": 2, "coupon": 1}, {"time": 1, "coupon": 1}]}, r"payments\[1\].time"),
        ({"payments": [{"time": 1 + i / 99, "coupon": 1} for i in range(601)]}, "At most 600"),
        ({"model": {**NORMAL, "sigma": -1}}, "model.sigma: Must be above 0"),
        ({"model": {**NORMAL, "sigma": 1e200}}, "model: .*volatility"),
        ({"model": {**NORMAL, "kind": "levy"}}, "model: Set 'kind'"),
    ],
)
def test_bad_cases_name_the_field(changes, message):
    with pytest.raises(InputError, match=message):
        analyse_bond({**BONDS["normal_two_period"]["case"], **changes})


def test_bivariate_approximation_against_its_own_simulation():
    case = BondCase.parse(
        {**BONDS["vg_two_period"]["case"], "model": {**BONDS["vg_two_period"]["case"]["model"], "nu": 12}}
    )
    result, model, generator = analyse_bond(case), case.model, np.random.default_rng(0)
    clock = generator.gamma(60 / model.nu, model.nu, 1_000_000)
    drift = 0.04 + 12 * math.log(1 - model.theta * model.nu - model.sigma**2 * model.nu / 2) / model.nu
    first, rest = (
        drift * years
        + model.theta * clock * years / 5
        + model.sigma * np.sqrt(clock * years / 5) * generator.standard_normal(len(clock))
        for years in (3, 2)
    )
    early = first < math.log(result.payments[0].threshold / 100)
    approximation = bivariate_approximation(case, result)
    assert 10**approximation.log10_first == pytest.approx(early.mean(), abs=1.5e-3)
    assert 10**approximation.log10_second == pytest.approx(np.mean(~early & (first + rest < math.log(0.78))), abs=1e-3)


@pytest.mark.parametrize("variable", ["face", "leverage", "volatility", "maturity"])
def test_sweeps_pass_through_today_and_move_what_they_name(variable):
    case = BondCase.parse(BONDS["equal_rank_with_cost"]["case"])
    now = what_if.current_value(case, variable)
    today = BONDS["equal_rank_with_cost"]["expected"]["default_probability"]
    assert float(what_if.sweep(case, variable, [now])[0]) == pytest.approx(today, abs=1e-6)
    assert what_if.current_value(what_if.varied(case, variable, 1.5 * now), variable) == pytest.approx(1.5 * now)


@pytest.mark.parametrize("limit", [0.01, 0.6])
def test_asset_change_reaches_the_limit(limit):
    case = BondCase.parse(BONDS["normal_quarterly"]["case"])
    change = what_if.asset_change_to_reach(case, limit)
    assert analyse_bond(case.but(assets=100 * (1 + change))).default_probability == pytest.approx(limit, rel=1e-5)


def test_interval_matches_the_chi_square_interval_of_the_volatility():
    case = BondCase.parse(
        {"assets": 100, "rate": 0.04, "face": 60, "payments": [{"time": 2, "coupon": 0}], "model": NORMAL}
    )
    interval = probability_interval(case, 24, 800)
    for level in (0.025, 0.975):
        sigma = 0.06 * math.sqrt(stats.chi2.ppf(level, 23) / 23)
        expected = analyse_bond(case.but(model={**NORMAL, "sigma": sigma})).default_probability
        assert float(interval.percentile(level)) == pytest.approx(expected, rel=0.25)


def bond(face, times, model, coupon=0, rate=0.04, **terms):
    if not isinstance(model, dict):
        model = {"kind": "normal", "periods_per_year": 1, "mean": 0.05, "sigma": model}
    payments = [{"time": time, "coupon": coupon} for time in times]
    return analyse_bond({"assets": 100, "face": face, "rate": rate, "payments": payments, "model": model, **terms})


def variance_gamma(*values):
    return dict(
        zip(("periods_per_year", "location", "sigma", "nu", "theta"), values, strict=True), kind="variance_gamma"
    )


def test_equity_that_must_fund_coupons_can_be_negative():
    result = bond(85, range(1, 11), 0.1, coupon=7, default_rule="solvency")
    assert result.equity == pytest.approx(100 - result.bond_value) == pytest.approx(-5.7365, abs=1e-3)
    assert any("Equity is negative" in warning for warning in result.warnings)


@pytest.mark.parametrize("model", [0.05, variance_gamma(12, 0.0, 0.012, 0.4, -0.002)])
def test_a_nearly_worthless_bond_is_the_same_with_an_empty_payment_date(model):
    one, two = (bond(10, times, model, other_liabilities=200, rank="subordinated") for times in ([2], [1, 2]))
    assert 0 < one.bond_value < 1e-12
    assert two.spread == pytest.approx(one.spread, rel=1e-6)


def test_the_spread_of_a_bond_worth_next_to_nothing():
    distance = (math.log(100 / 221) + 0.04 - 0.02**2 / 2) / 0.02
    assert bond(221, [1], 0.02, default_cost=1).spread == pytest.approx(-stats.norm.logcdf(distance), rel=1e-4)


def test_the_conditional_probability_after_an_unlikely_survival():
    second = bond(140, [1, 2], 0.05, default_rule="solvency").payments[1]
    mean = 0.04 - 0.05**2 / 2
    first = stats.truncnorm((math.log(1.4) - mean) / 0.05, np.inf, mean, 0.05)
    expected = first.expect(lambda x: stats.norm.cdf(math.log(1.4) - x, mean, 0.05), ub=1)
    assert second.conditional_default_probability == pytest.approx(expected, abs=1e-6)


def test_a_small_probability_after_a_short_interval_keeps_its_digits():
    model = variance_gamma(4, 0.0415, 0.267, 2.47, -0.016)
    result = bond(13.7, [0.25, 0.5, 0.50274], model, rate=0, default_rule="solvency")
    assert result.payments[2].default_probability == pytest.approx(1.039e-5, rel=0.01)


def test_a_second_default_is_no_likelier_than_surviving_the_first():
    model = variance_gamma(252, 0.00031, 0.0939, 0.993, -0.0553)
    second = bond(117, [3, 6], model, coupon=1.94, default_rule="solvency").payments[1]
    assert second.log10_real_world_default_probability == pytest.approx(-53.94, abs=0.01)


def test_a_vanishing_sigma_gives_the_gamma_limit():
    near, limit = (bond(95, [2], variance_gamma(12, 0.02, sigma, 1.5, -0.02), coupon=3) for sigma in (1e-7, 1e-200))
    assert limit.default_probability == pytest.approx(near.default_probability, rel=1e-6)


def test_a_sum_under_the_floor_is_not_reported_as_its_first_term():
    result = bond(20, [0.5, 1, 1.5], 0.1, coupon=1, default_rule="solvency")
    assert (result.default_probability, result.probability_floor) == (0, 1e-10)
    assert result.log10_default_probability is result.log10_one_year_default_probability is None
