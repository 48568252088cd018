import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from core.common.errors import InputError
from core.distributions.gram_charlier import gram_charlier, nearest_valid, negative_range
from core.distributions.horizon import over_periods, real_world, risk_neutral
from core.distributions.models import GramCharlierModel, NormalModel, VarianceGammaModel, per_year
from core.distributions.variance_gamma import VarianceGamma
from core.numerics.bessel import interpolated_kernel, log_scaled_kernel

MODELS = [
    NormalModel(periods_per_year=12, mean=0.004, sigma=0.06),
    GramCharlierModel(periods_per_year=12, mean=0.004, sigma=0.06, skewness=-0.6, kurtosis=5),
    VarianceGammaModel(periods_per_year=12, location=0.014, sigma=0.055, nu=0.7, theta=-0.02),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.kind)


def mixture_cdf(x, periods, sigma, nu, theta):
    """Independent of the Bessel density: the normal CDF averaged over the gamma clock's quantiles."""

    def given_clock(u):
        clock = max(nu * special.gammaincinv(periods / nu, u), 1e-300)
        return special.ndtr((x - theta * clock) / (sigma * math.sqrt(clock)))

    return integrate.quad(given_clock, 0, 1, epsabs=1e-11, limit=400, points=[0.01, 0.1, 0.5, 0.9, 0.99])[0]


def test_variance_gamma_published_tails_and_moments():
    law = VarianceGamma.over(1, 0.00317, 0.02214, 1.5121, 0.00071)
    x = [-8.76182, -11.42841]
    np.testing.assert_allclose(law.cdf(x), [2.679661e-205, 3.396970e-267], rtol=1e-6)
    np.testing.assert_allclose(np.exp(law.log_density(x)), [1.432348e-203, 1.815463e-265], rtol=1e-6)
    assert list(vars(VarianceGamma.over(1, 2, 2, 0.5, 2).moments()).values()) == pytest.approx(
        [4, 6, 1.088662, 5.333333]
    )


@given(st.floats(-1.5, 2.5), st.floats(-1, 1), st.floats(-0.03, 0.03), st.floats(-3, 3))
def test_variance_gamma_cdf_is_the_gamma_mixture(log_periods, log_nu, theta, score):
    periods, nu = 10**log_periods, 10**log_nu
    law = VarianceGamma.over(periods, 0, 0.03, nu, theta)
    x = law.moments().mean + (score + 0.01) * law.moments().sd
    assert law.cdf(x) == pytest.approx(mixture_cdf(x, periods, 0.03, nu, theta), abs=2e-8)


def test_variance_gamma_far_below_the_smallest_float():
    laplace = VarianceGamma.over(1, 0, math.sqrt(2), 1, 0)
    x = np.array([-800.0, -1e5])
    np.testing.assert_allclose(laplace.log_cdf(x), x - math.log(2), rtol=1e-12)


@pytest.mark.parametrize("nu", [1e-9, 1e-12, 1e-30])
def test_variance_gamma_tends_to_normal(nu):
    law, x = VarianceGamma.over(60, 0.003, 0.02, nu, 0.001), np.array([-5, -1, 0, 0.24, 1])
    normal = stats.norm(0.24, 0.02 * math.sqrt(60))
    np.testing.assert_allclose(law.log_density(x), normal.logpdf(x), atol=1e-4)
    np.testing.assert_allclose(law.log_cdf(x), normal.logcdf(x), atol=1e-4)


def test_variance_gamma_pole():
    law = VarianceGamma.over(0.05, 0, 0.2, 1, 0)
    assert law.log_density(0.0) == math.inf
    assert law.cdf(0.0) == pytest.approx(0.5)
    assert law.cdf(-1e-9) == pytest.approx(mixture_cdf(-1e-9, 0.05, 0.2, 1, 0), abs=1e-7)


@pytest.mark.parametrize("order", [-0.45, 0.0, 0.02, 1.5, 19.9, 20.0, 80.0])
def test_bessel_kernels_agree_with_scipy(order):
    z = np.geomspace(0.05, 500, 40)
    expected = np.log(special.kve(order, z)) + order * np.log(z / 2) - special.gammaln(order + 0.5)
    np.testing.assert_allclose(log_scaled_kernel(order, z), expected, atol=1e-10)
    z = np.geomspace(1e-25, 500, 400)
    np.testing.assert_allclose(interpolated_kernel(order, 500)(z), log_scaled_kernel(order, z), atol=3e-5)


@each_model
def test_density_cdf_moments_and_transform_agree(model):
    law = over_periods(model, 3)
    x = np.linspace(-2, 2, 40_001)
    mass, moments = np.exp(law.log_density(x)) * (x[1] - x[0]), law.moments()
    z = (x - moments.mean) / moments.sd
    assert [mass @ z**k for k in range(5)] == pytest.approx([1, 0, 1, moments.skewness, moments.kurtosis], abs=1e-7)
    assert law.cdf(-0.10005) == pytest.approx(mass[x < -0.10005].sum(), abs=1e-7)
    assert law.characteristic(np.array([7.0]))[0] == pytest.approx(mass @ np.exp(7j * x), abs=1e-8)
    assert law.tilted().cdf(-0.10005) == pytest.approx(
        (mass * np.exp(x))[x < -0.10005].sum() / (mass @ np.exp(x)), abs=1e-7
    )


@each_model
@pytest.mark.parametrize("periods", [0.3, 1, 600])
def test_quantile_inverts_the_cdf(model, periods):
    law, levels = over_periods(model, periods), np.array([1e-300, 1e-12, 0.01, 0.5, 0.9, 1 - 1e-9])
    np.testing.assert_allclose(law.log_cdf(law.quantile(levels)), np.log(levels), atol=1e-7)


@each_model
def test_samples_follow_the_law(model):
    law = over_periods(model, 2)
    draws = law.sample(400_000, np.random.default_rng(1))
    assert stats.kstest(draws[:3000], law.cdf).pvalue > 0.01
    at_risk, shortfall = law.tail_loss(0.05)
    losses = -np.expm1(draws)
    assert (at_risk, shortfall) == pytest.approx(
        (np.quantile(losses, 0.95), np.sort(losses)[-20_000:].mean()), rel=0.01
    )


@each_model
def test_risk_neutral_assets_grow_at_the_rate(model):
    law = risk_neutral(model, 2, 0.05)
    assert integrate.quad(lambda x: math.exp(x + law.log_density(x)), -6, 6)[0] == pytest.approx(math.exp(0.1))


@each_model
def test_yearly_parameters_give_the_same_year(model):
    yearly = model.but(periods_per_year=1, **per_year(model))
    assert real_world(yearly, 1).cdf(-0.2) == pytest.approx(real_world(model, 1).cdf(-0.2))


def test_no_risk_neutral_law_is_said():
    with pytest.raises(InputError, match="no risk-neutral law"):
        risk_neutral(VarianceGammaModel(periods_per_year=1, location=0, sigma=0.5, nu=5, theta=0.2), 1, 0)


@given(st.floats(-2, 2), st.floats(-1, 8))
def test_nearest_valid_moments_touch_zero_without_crossing(skewness, excess):
    valid = nearest_valid(skewness, excess)
    z = np.linspace(-60, 60, 120_001)
    lowest = np.polynomial.hermite_e.hermeval(z, gram_charlier(0, 1, *valid).terms).min()
    assert lowest > -1e-7
    if valid != (skewness, excess) and abs(skewness) > 0.01:
        assert lowest < 1e-4


def test_a_valid_series_has_no_negative_range():
    assert negative_range(0.3, 1.0) is None
    assert negative_range(0, 0) is None
