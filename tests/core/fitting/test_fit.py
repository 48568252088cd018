import numpy as np
import pytest
from scipy import optimize, stats

from core.api import InputError, NormalModel, VarianceGammaModel, fit_returns, to_json
from core.distributions.gram_charlier import gram_charlier, nearest_valid, negative_range
from core.distributions.horizon import over_periods
from core.distributions.variance_gamma import VarianceGamma
from core.fitting.bootstrap import bootstrap_fit
from core.fitting.fit import check_model, estimate
from core.fitting.goodness import distances, quantile_band
from core.fitting.holdout import hold_out
from tests.support import sample


def gamma_fit(returns):
    return fit_returns(returns, 12).fits["variance_gamma"]


@pytest.mark.parametrize(
    ("name", "ghyp"), [("vg_nu0.5_n1000", 2405.004), ("vg_nu1.5_n53", 131.717), ("vg_nu1.5_n10000", 25367.779)]
)
def test_likelihood_reaches_ghyp(name, ghyp):
    fit = gamma_fit(sample(name))
    assert fit.method == "maximum likelihood"
    assert fit.log_likelihood >= ghyp - 0.1
    assert fit.log_likelihood == pytest.approx(over_periods(fit.model).log_density(sample(name)).sum())
    assert fit.aic == pytest.approx(8 - 2 * fit.log_likelihood)


def test_nu_past_the_pole_is_recovered_by_the_bounded_criterion():
    fit = gamma_fit(sample("vg_nu2.5_n10000"))
    assert fit.model.nu == pytest.approx(2.5, rel=0.1)
    assert (fit.method, fit.aic, fit.bic) == ("interval likelihood", None, None)
    assert "unbounded" in fit.warnings[0]


def test_every_short_sample_reaches_the_truth_or_says_why_not():
    truth = VarianceGamma.over(1, 0.003, 0.022, 1.5, 0.0007)
    reached = 0
    for returns in sample("vg_nu1.5_n53_x100").T:
        fit = gamma_fit(returns)
        reached += (good := fit.log_likelihood >= truth.log_density(returns).sum())
        assert good or "bounded criterion" in fit.warnings[0]
    assert reached >= 95


@pytest.mark.parametrize("seed", range(24))
def test_plain_fits_beat_the_true_parameters(seed):
    generator = np.random.default_rng(seed)
    truth = VarianceGamma.over(1, 0.003, 0.022, generator.choice([0.05, 0.3, 0.8, 1.3]), generator.normal(0, 0.012))
    returns = truth.sample(generator.choice([30, 150, 1500]), generator)
    fit = gamma_fit(returns)
    assert fit.log_likelihood >= truth.log_density(returns).sum() - (0.5 if fit.aic is None else 1e-3)


@pytest.mark.parametrize("scale", [1e-6, 1e4])
@pytest.mark.parametrize("name", ["vg_nu0.5_n1000", "vg_nu1.5_n53"])
def test_fits_do_not_depend_on_scale(name, scale):
    returns = sample(name)
    plain, scaled = fit_returns(returns, 12), fit_returns(returns * scale, 12)
    for kind, fit in plain.fits.items():
        assert scaled.fits[kind].log_likelihood + len(returns) * np.log(scale) == pytest.approx(
            fit.log_likelihood, abs=1e-4
        )
        assert scaled.fits[kind].model.sigma / scale == pytest.approx(fit.model.sigma, rel=1e-4)


def test_degenerate_cases_are_explained():
    even = (np.arange(200) + 0.5) / 200
    thin = fit_returns(even * 0.1, 12)
    assert "normal limit" in thin.fits["variance_gamma"].warnings[0]
    assert "variance_gamma" not in thin.moment_fits
    assert "pure gamma" in gamma_fit(stats.gamma(3).ppf(even) / 100).warnings[0]


def test_ties_keep_the_volatility():
    returns = np.random.default_rng(3).normal(0, 0.02, 1500).round(2)
    result = fit_returns(returns, 252)
    assert "exactly zero" in result.warnings[0]
    assert over_periods(result.fits["variance_gamma"].model).moments().sd == pytest.approx(returns.std(), rel=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_gram_charlier_likelihood_matches_a_global_search(seed):
    generator = np.random.default_rng(seed)
    returns = generator.standard_t(5, 120) * 0.02 + generator.exponential(0.01, 120)
    fit = fit_returns(returns, 12).fits["gram_charlier"]

    def loss(p):
        return -max(gram_charlier(p[0], p[1], *nearest_valid(p[2], p[3])).log_density(returns).sum(), -1e9)

    bounds = [(-0.01, 0.03), (0.01, 0.05), (-1, 1), (0, 4)]
    assert fit.log_likelihood >= -optimize.differential_evolution(loss, bounds, seed=1, popsize=8, tol=1e-4).fun - 0.02
    assert negative_range(fit.model.skewness, fit.model.kurtosis - 3) is None


def test_statistics_agree_with_scipy():
    returns = sample("vg_nu0.5_n1000")
    result = fit_returns(returns, 12)
    assert result.jarque_bera.statistic == pytest.approx(stats.jarque_bera(returns).statistic)
    normal = result.fits["normal"]
    assert normal.model.sigma == pytest.approx(returns.std(ddof=1))
    law, test = stats.norm(normal.model.mean, normal.model.sigma), normal.chi_square
    counts = np.histogram(law.cdf(returns), len(test.observed), (0, 1))[0]
    assert (test.statistic, test.p_value) == pytest.approx(tuple(stats.chisquare(counts, ddof=2)))
    smirnov, darling = distances(np.sort(returns), over_periods(normal.model))
    assert smirnov == pytest.approx(stats.kstest(returns, law.cdf).statistic, abs=1e-5)
    assert darling == pytest.approx(stats.anderson(returns, method="interpolate").statistic, rel=1e-3)
    start = result.moment_fits["variance_gamma"]
    assert start.nu == pytest.approx(stats.kurtosis(returns, fisher=False) / 3 - 1)


def test_short_samples_have_no_chi_square_and_prefer_the_simplest_model():
    result = fit_returns(np.random.default_rng(0).normal(0.01, 0.03, 24), 4)
    assert result.fits["variance_gamma"].chi_square is None
    assert result.fits["normal"].chi_square.degrees_of_freedom == 1
    assert (result.recommendation.kind, "cannot tell" in result.recommendation.reason) == ("normal", True)
    assert fit_returns(sample("vg_nu1.5_n10000"), 12).recommendation.kind == "variance_gamma"
    assert to_json(result)["fits"]["normal"]["model"]["periods_per_year"] == 4


@pytest.mark.parametrize(
    ("returns", "reason"),
    [
        ([0.01, 0.02], "Too few"),
        ([0.0] * 50, "constant"),
        ([0.0, 0.01] * 20, "stale"),
        ([0.1, np.nan] * 9, "number 2"),
        (["a"] * 9, "numbers"),
        ([[0.1] * 9] * 2, "flat"),
    ],
)
def test_refusals(returns, reason):
    with pytest.raises(InputError, match=reason):
        fit_returns(returns, 12)


def test_bootstrap_matches_lilliefors_and_the_normal_standard_errors():
    returns = np.random.default_rng(5).normal(0.01, 0.03, 100)
    model = estimate("normal", returns, 12).model
    boot = bootstrap_fit(returns, model, 999)
    expected = stats.goodness_of_fit(stats.norm, returns, statistic="ks", n_mc_samples=4000, rng=1).pvalue
    assert boot.kolmogorov_smirnov.p_value == pytest.approx(expected, abs=0.05)
    assert boot.parameters["mean"].standard_error == pytest.approx(model.sigma / 10, rel=0.1)
    assert boot.parameters["sigma"].standard_error == pytest.approx(model.sigma / np.sqrt(198), rel=0.1)
    assert boot == bootstrap_fit(returns, model, 999)


def test_bootstrap_rejects_the_wrong_model_and_covers_the_right_one():
    returns = sample("vg_nu0.5_n1000")
    fits = fit_returns(returns, 12).fits
    assert bootstrap_fit(returns, fits["normal"].model, 99).anderson_darling.p_value == 0.01
    boot = bootstrap_fit(returns, fits["variance_gamma"].model, 29)
    assert boot.anderson_darling.p_value > 0.05
    assert boot.parameters["nu"].lower < 0.5 < boot.parameters["nu"].upper


def test_given_parameters_lose_no_degrees_of_freedom():
    returns = sample("vg_nu1.5_n53")
    fit = check_model(
        returns, VarianceGammaModel(periods_per_year=12, location=0.003, sigma=0.022, nu=1.5, theta=0.0007)
    )
    assert fit.chi_square.degrees_of_freedom == len(fit.chi_square.observed) - 1


def test_quantile_band_covers_order_statistics():
    lower, upper = quantile_band(20, np.arange(1.0, 21))
    draws = np.sort(np.random.default_rng(0).random((5000, 20)))
    assert np.mean((draws > lower) & (draws < upper)) == pytest.approx(0.95, abs=0.005)


def test_hold_out_against_the_normal_closed_form():
    returns = np.random.default_rng(2).normal(0.005, 0.03, 200)
    forecast = hold_out(returns, 12, 0.25).forecasts["normal"]
    mean, sd, steps = returns[:150].mean(), returns[:150].std(ddof=1), np.arange(51)
    assert forecast.model == NormalModel(periods_per_year=12, mean=mean, sigma=sd)
    np.testing.assert_allclose(forecast.fan[0], np.exp(mean * steps + stats.norm.ppf(0.05) * sd * np.sqrt(steps)))
    assert forecast.mape == pytest.approx(np.mean(np.abs(np.exp(mean * steps[1:] - np.cumsum(returns[150:])) - 1)))
    count = np.sum(returns[150:] < stats.norm.ppf(0.05, mean, sd))
    assert (forecast.breaches[1].observed, forecast.breaches[1].p_value) == pytest.approx(
        (count, stats.binom.sf(count - 1, 50, 0.05))
    )


def test_a_law_that_ignores_one_wild_return_says_so():
    returns = np.append(np.random.default_rng(1).laplace(0, 0.01, 1000), 3)
    assert any("of the sample's" in warning for warning in gamma_fit(returns).warnings)
