import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from core.api import BondCase, InputError, analyse_bond, fit_returns
from core.bond.interval import probability_interval
from core.distributions.gram_charlier import gram_charlier, nearest_valid
from core.distributions.horizon import over_periods
from core.distributions.variance_gamma import VarianceGamma
from core.fitting import stabilised
from core.fitting.bootstrap import bootstrap_fit
from core.fitting.fit import estimate
from core.fitting.holdout import hold_out
from tests.support import BONDS, sample

SHORT = sample("vg_nu1.5_n53")


def fitted(returns):
    return estimate("variance_gamma", returns, 4, "stabilised").model


def lean(model):
    return model.theta * math.sqrt(model.nu / (model.sigma**2 + model.theta**2 * model.nu))


def test_the_fit_is_the_posterior_mean_of_the_plain_bessel_density():
    nu, leans = np.meshgrid(np.geomspace(0.04, 1.8, 45), np.linspace(-0.8, 0.8, 65))
    nu, leans, sd = nu.reshape(-1, 1), leans.reshape(-1, 1), SHORT.std(ddof=1)
    theta, variance = sd * leans / np.sqrt(nu), sd**2 * (1 - leans**2)
    x, order, root = SHORT - SHORT.mean() + theta, 1 / nu - 0.5, np.sqrt(2 * variance / nu + theta**2)
    density = 2 * np.exp(theta * x / variance) * (abs(x) / root) ** order * special.kv(order, abs(x) * root / variance)
    density /= nu ** (1 / nu) * np.sqrt(2 * np.pi * variance) * special.gamma(1 / nu)
    prior = stats.norm.pdf(np.log(nu / stabilised.USUAL_NU), 0, stabilised.LOG_NU_SD)
    prior *= stats.norm.pdf(leans, 0, stabilised.LEAN_SD)
    weights = density.prod(axis=1, keepdims=True) * prior / prior.sum()
    fit = fit_returns(SHORT, 12, method="stabilised").fits["variance_gamma"]
    assert fit.model.nu == pytest.approx(np.average(nu, weights=weights), rel=0.02)
    assert lean(fit.model) == pytest.approx(np.average(leans, weights=weights), abs=0.005)
    assert fit.log_marginal_likelihood == pytest.approx(math.log(weights.sum()), abs=0.03)


@given(st.integers(0, 10**6), st.integers(8, 80), st.sampled_from([0.2, 1, 30]), st.sampled_from([1e-6, -0.03, 5]))
def test_the_moments_are_the_samples_and_both_tails_remain(seed, size, shape, scale):
    returns = np.random.default_rng(seed).gamma(shape, size=size)
    model, scaled = fitted(returns), fitted(scale * returns)
    moments = over_periods(scaled).moments()
    assert (moments.mean, moments.sd) == pytest.approx((scale * returns.mean(), abs(scale) * returns.std(ddof=1)))
    assert (scaled.nu, lean(scaled)) == pytest.approx((model.nu, math.copysign(1, scale) * lean(model)))
    assert abs(lean(model)) <= 0.8 + 1e-12


def test_a_long_sample_outweighs_the_prior():
    assert fitted(sample("vg_nu0.5_n1000")).nu == pytest.approx(0.577, abs=0.05)
    assert fitted(sample("vg_nu1.5_n10000")).nu == pytest.approx(1.5, abs=0.1)
    assert "maximum likelihood" in estimate("variance_gamma", sample("vg_nu2.5_n10000"), 4, "stabilised").warnings[0]


def test_only_variance_gamma_changes_and_it_claims_no_aic():
    plain, steady = fit_returns(SHORT, 12), fit_returns(SHORT, 12, "stabilised")
    assert (plain.method, steady.method) == ("likelihood", "stabilised")
    assert all(plain.fits[kind] == steady.fits[kind] for kind in ("normal", "gram_charlier"))
    fit = steady.fits["variance_gamma"]
    assert (fit.method, fit.aic, fit.bic) == ("stabilised", None, None)
    assert fit.log_marginal_likelihood < fit.log_likelihood < plain.fits["variance_gamma"].log_likelihood
    with pytest.raises(InputError, match=r"method: Must be 'likelihood' or 'stabilised'"):
        fit_returns(SHORT, 12, "stable")


def test_the_recommendation_seldom_sees_tails_in_normal_returns_and_finds_real_ones():
    def share(samples):
        return np.mean([fit_returns(x, 12, "stabilised").recommendation.kind == "variance_gamma" for x in samples])

    assert share(np.random.default_rng(0).normal(0, 0.02, (100, 53))) <= 0.05
    assert share(sample("vg_nu1.5_n53_x100").T) > 0.6


def test_refits_use_the_same_method():
    model = fitted(SHORT)
    assert hold_out(SHORT, 4, 0.25, "stabilised").forecasts["variance_gamma"].model == fitted(SHORT[:40])
    refits = [fitted(over_periods(model).sample(53, np.random.default_rng([1, draw]))) for draw in range(19)]
    nus = bootstrap_fit(SHORT, model, 19, method="stabilised").parameters["nu"]
    assert nus.standard_error == pytest.approx(np.std([refit.nu for refit in refits], ddof=1))
    case = BondCase.parse({**BONDS["vg_two_period"]["case"], "face": 95, "model": model})
    draws = probability_interval(case, 53, 3, method="stabilised").draws
    expected = [analyse_bond(case.but(model=refit)).default_probability for refit in refits[:3]]
    assert [float(draw) for draw in draws] == pytest.approx(expected)


def test_cimb_niaga_keeps_a_left_tail(real_data):
    assets = np.loadtxt(
        real_data / "cimb_niaga_quarterly_total_assets_idr_million.csv", delimiter=",", skiprows=1, usecols=1
    )
    returns = np.diff(np.log(assets))
    assert lean(estimate("variance_gamma", returns, 4).model) > 0.98
    assert over_periods(fitted(returns)).quantile(0.001) < stats.norm.ppf(0.001, returns.mean(), returns.std(ddof=1))


@given(st.floats(-3, 1), st.floats(-0.995, 0.995))
def test_the_quick_cdf_of_the_chi_square_test(log_nu, skew):
    nu, x = 10**log_nu, np.append(np.linspace(-6, 6, 25), [-1e-7, 1e-3])
    law = VarianceGamma.over(1, 0.0, math.sqrt(1 - skew**2), nu, skew / math.sqrt(nu))
    x = np.append(x, x + law.moments().mean)
    for each in (law, gram_charlier(0.1, 1.2, *nearest_valid(skew, nu)), gram_charlier(0.1, 1.2, 0, 0)):
        assert each.quick_cdf(x) == pytest.approx(each.cdf(x), abs=1e-8, rel=0)
