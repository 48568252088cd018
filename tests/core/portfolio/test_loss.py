"""Value at risk, shortfall and contributions against exact values."""

import threading

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from core.common.errors import InputError
from core.common.progress import Cancelled, Monitor, monitored
from core.portfolio.analysis import analyse_portfolio
from tests.core.portfolio.oracles import Model, convolved, enumerated, outcomes, random_model, simulated
from tests.support import reference

CASES = reference("portfolio_cases")


def analysed(model, level=0.999):
    return analyse_portfolio(model.book(), level, model.sector_correlation, model.degrees)


def assert_close(result, at_risk, shortfall, contributions, names=slice(None), unit=0):
    """The reference cases' tolerances."""
    found = result.issuers["contribution"].to_numpy()
    assert result.value_at_risk == pytest.approx(at_risk, rel=1e-3, abs=unit)
    assert result.expected_shortfall == pytest.approx(shortfall, rel=1e-4)
    np.testing.assert_allclose(found[names], contributions, rtol=5e-3, atol=1e-5 * shortfall)
    assert found.sum() == pytest.approx(result.expected_shortfall, rel=1e-12)


def alike(loss, probability, correlation=0.2, **options):
    loss = np.asarray(loss, dtype=float)
    columns = (np.broadcast_to(values, loss.shape).astype(float) for values in (probability, correlation))
    return Model(loss, *columns, np.zeros(len(loss), dtype=int), **options)


@pytest.mark.parametrize(("name", "unit"), [*((name, 1) for name in CASES), ("n20", 1.23456e11), ("n1000", 3.3e-7)])
def test_reference_cases(name, unit):
    case = CASES[name]
    book = pd.DataFrame(case["book"]).assign(issuer=lambda rows: rows.index, exposure=lambda rows: rows.exposure * unit)
    for expected in case["levels"]:
        result, known = analyse_portfolio(book, expected["level"], **case["options"]), expected.get("contributions", {})
        tail = (
            unit * np.array(x) for x in (expected["value_at_risk"], expected["expected_shortfall"], [*known.values()])
        )
        assert_close(result, *tail, names=[*map(int, known)], unit=unit)
        assert result.expected_loss == pytest.approx(unit * case["expected_loss"], rel=1e-9)
        assert len(result.warnings) == (expected["value_at_risk"] == 0)


@pytest.mark.parametrize("seed", range(40))
def test_small_lumpy_books_match_enumeration(seed):
    pick = np.random.default_rng(seed).choice
    degrees, correlation, level = (
        pick([None, None, 3, 8]),
        pick([None, None, 0, 0.5, 0.9]),
        pick([0.9, 0.99, 0.999, 0.9997]),
    )
    size, options = (
        pick([1, 3, 6, 10] if degrees else [3, 8, 13, 17]),
        {"sector_correlation": pick([1, 1, 0, 0.4, 0.95])},
    )
    model = random_model(size, seed, pick([0.05, 1, 3]), 3, correlation, degrees=degrees, **options)
    assert_close(analysed(model, level), *enumerated(model, level, 0.12 if correlation == 0.9 else 0.2))


def test_close_knit_sectors_that_are_independent_of_each_other():
    model = random_model(20, 93, 1, 3, 0.9, sector_correlation=0.0)
    assert_close(analysed(model), *enumerated(model, 0.999, 0.12))


@pytest.mark.parametrize(
    ("size", "whole", "options"),
    [
        (40, 1500, {}),
        (40, 300, {"correlation": 0.9}),
        (60, 1200, {"sectors": 4, "sector_correlation": 0.3}),
        (200, 500, {"correlation": 0}),
        (200, 250, {"spread": 2}),
        (150, 4, {"sectors": 3, "sector_correlation": 0.5, "degrees": 5}),
        (700, 15, {"sectors": 5, "sector_correlation": 0}),
    ],
)
def test_larger_books_match_convolution(size, whole, options):
    model = random_model(size, size + whole, whole=whole, **options)
    result, names = analysed(model), [int(model.loss.argmax()), int((model.loss * model.pd).argmax()), 0]
    step = 0.1 if options.get("correlation") else 0.3
    assert_close(result, *convolved(model, 0.999, int(result.value_at_risk) + 50, names, step), names=names, unit=1)


def test_classes_stand_for_names_of_any_probability_and_correlation():
    model = random_model(2500, 5, spread=0.4, whole=2)
    model = model.but(correlation=np.random.default_rng(5).uniform(0.02, 0.12, 2500))
    result = analysed(model)
    assert_close(result, *convolved(model, 0.999, int(result.value_at_risk) + 20, [7], 0.15), names=[7], unit=1)


@pytest.mark.parametrize("options", [{}, {"sector_correlation": 0.4}, {"sector_correlation": 0.7, "degrees": 6}])
def test_two_hundred_odd_amounts_match_simulation(options):
    model, paths = random_model(200, 1, sectors=6, **options), 60_000
    result = analysed(model, 0.97)
    defaults = np.vstack(list(simulated(model, paths)))
    losses = defaults @ model.loss
    beyond = losses > result.value_at_risk
    assert beyond.mean() == pytest.approx(0.03, abs=4 * np.sqrt(0.03 / paths))
    excess = np.maximum(losses - result.value_at_risk, 0) / 0.03
    assert result.expected_shortfall - result.value_at_risk == pytest.approx(excess.mean(), abs=4 * stats.sem(excess))
    expected = result.issuers["contribution"].to_numpy() / model.loss * 0.03 * paths
    assert (np.abs(defaults[beyond].sum(axis=0) - expected) < 5 * np.sqrt(expected) + 2).all()


@pytest.mark.parametrize("giant", [7.77, 333.3, 1e4 / 3, 1e9 / 7])
@pytest.mark.parametrize("chance", [0.0002, 0.005])
def test_one_giant_among_many_equal_names(giant, chance):
    size, small, factor = 300, 0.731, np.linspace(-8, 8, 641)
    model = alike([giant] + [small] * size, [chance] + [0.01] * size)
    given, weights = model.given(factor, 1), stats.norm.pdf(factor) * 0.025
    counts = stats.binom.pmf(np.arange(size + 1), size, given[:, [1]])
    chances = np.append((weights * (1 - given[:, 0])) @ counts, (weights * given[:, 0]) @ counts)
    losses = np.add.outer([0, giant], small * np.arange(size + 1)).ravel()
    order = np.argsort(-losses)
    in_tail = np.diff(np.minimum(chances[order].cumsum(), 0.001), prepend=0) / 0.001
    from_giant, shortfall = giant * in_tail[order > size].sum(), in_tail @ losses[order]
    parts = [from_giant, (shortfall - from_giant) / size]
    assert_close(analysed(model), losses[order][in_tail > 0].min(), shortfall, parts, names=[0, 1])


def test_nearly_equal_amounts_keep_their_steps():
    model = alike(1000 + np.arange(700) % 3 - 1.0, 0.01, 0.1)
    exact = convolved(alike(np.ones(700), 0.01, 0.1), 0.999, 200)
    result = analysed(model.but(loss=model.loss + np.random.default_rng(0).normal(0, 0.01, 700)))
    assert_close(result, 1000 * exact[0], 1000 * exact[1], [], names=[])


def test_thousands_of_equal_names_match_the_binomial():
    model, counts, factor = alike(np.full(3000, 0.37), 0.01), np.arange(3001), np.linspace(-8, 8, 401)
    chances = 0.04 * stats.norm.pdf(factor) @ stats.binom.pmf(counts, 3000, model.given(factor, 1)[:, :1])
    at_risk = np.searchsorted(chances.cumsum(), 0.999)
    shortfall = 0.37 * (at_risk + chances @ np.maximum(counts - at_risk, 0) / 0.001)
    assert_close(analysed(model), 0.37 * at_risk, shortfall, shortfall / 3000)


def test_a_fine_grained_book_tends_to_vasicek():
    def loss(level):
        return stats.norm.cdf((stats.norm.ppf(0.02) + np.sqrt(0.15) * stats.norm.ppf(level)) / np.sqrt(0.85))

    model = alike(np.random.default_rng(0).uniform(0.5, 1.5, 50_000), 0.02, 0.15)
    result, total = analysed(model), model.loss.sum()
    # Granularity adds about two losses of one name, whatever their number.
    assert 0 < result.value_at_risk - total * loss(0.999) < 4
    assert 0 < result.expected_shortfall - total * integrate.quad(loss, 0.999, 1)[0] / 0.001 < 5


@pytest.mark.parametrize("level", [0.9, 0.99, 0.999, 0.9997])
def test_a_probability_that_just_reaches_the_level(level):
    chance = round(1 - level, 6)
    assert_close(analysed(alike([70.7], chance), level), 0, 70.7, [70.7])
    model = alike([70.7, 11.1, 23.3], [chance, 0.02, 0.01])
    assert_close(analysed(model, level), 34.4, *enumerated(model, level)[1:])


def test_a_name_that_fills_the_tail_sets_a_floor_however_safe_the_rest():
    # Below 50.5 the tail holds that name's 0.1% and a little more, since the others can lose more without it.
    result = analysed(alike([50.5] + [1.01] * 60, [0.001] + [0.002] * 60, 0.05))
    assert result.value_at_risk == 50.5


def test_a_value_at_risk_of_zero_owing_to_correlation():
    model = alike([3.3, 4.7, 9.1, 1.9], 0.0004, 0.9)
    assert outcomes(model, 0.1)[1][0] > 0.999 > 1 - model.pd.sum()
    assert_close(analysed(model), 0, model.loss @ model.pd / 0.001, model.loss * model.pd / 0.001)


def test_certain_and_impossible_losses_only_shift_the_rest():
    model = random_model(6, 3)
    extra = pd.DataFrame(
        {"issuer": [6, 7, 8, 9], "exposure": [50, 60, 70, 0], "lgd": [0.4, 1, 0, 1], "pd": [1, 0, 0.5, 0.5]}
    )
    at_risk, shortfall, contributions = enumerated(model, 0.999)
    result = analyse_portfolio(pd.concat([model.book(), extra]))
    assert_close(result, at_risk + 20, shortfall + 20, [*contributions, 20, 0, 0, 0])
    assert_close(analyse_portfolio(extra), 20, 20, [20, 0, 0, 0])


@pytest.mark.parametrize("seed", range(4))
def test_order_unit_and_splitting_of_rows_change_nothing(seed):
    model = random_model([5, 30, 90, 400][seed], seed, sectors=4, sector_correlation=0.6)
    whole, book = analysed(model), model.book()
    halves = pd.concat(
        [book.assign(exposure=book.exposure * share * 1e15 / book.exposure.sum()) for share in (0.3, 0.7)]
    )
    result, unit = analyse_portfolio(halves.sample(frac=1, random_state=0), 0.999, 0.6), 1e15 / book.exposure.sum()
    known = (
        whole.value_at_risk,
        whole.expected_shortfall,
        whole.issuers["contribution"][result.issuers.index].to_numpy(),
    )
    assert_close(result, *(unit * value for value in known))


def test_shortfall_rises_steadily_with_sector_correlation_up_to_one_factor():
    model, correlations = (
        random_model(60, 2, spread=0.5, sectors=3, whole=10),
        np.array([0, 0.5, 0.99, 0.997, 0.999, 1 - 1e-9, 1]),
    )
    shortfalls = np.array([analysed(model.but(sector_correlation=c)).expected_shortfall for c in correlations])
    assert (np.diff(shortfalls[:-1]) > 0).all()
    near = np.interp(correlations[2:], [0.99, 1], shortfalls[[2, -1]])
    np.testing.assert_allclose(shortfalls[2:], near, rtol=2e-5)


def test_the_drawn_distribution_is_the_exact_one_blurred():
    model = random_model(12, 4)
    result, (losses, chances, _) = analysed(model), outcomes(model)
    drawn = result.distribution
    exact = stats.norm.sf((drawn.edges[1:, None] - losses) / drawn.blur) @ chances
    np.testing.assert_allclose(drawn.exceedance[1:], exact, rtol=0.02, atol=1e-7)
    assert drawn.edges[-1] > result.expected_shortfall
    assert drawn.probabilities.min() >= 0
    assert drawn.probabilities.sum() + drawn.exceedance[-1] == pytest.approx(1)


def test_it_can_be_cancelled_midway():
    cancelled, seen = threading.Event(), []

    def give_way():
        seen.append(None)
        if len(seen) == 80:
            cancelled.set()

    with monitored(Monitor(cancelled=cancelled, give_way=give_way)), pytest.raises(Cancelled):
        analysed(random_model(200, 0))
    assert len(seen) == 80


@pytest.mark.parametrize(
    "option",
    [{"level": 99.9}, {"level": 1}, {"sector_correlation": -0.1}, {"degrees_of_freedom": 0}, {"level": np.nan}],
)
def test_bad_options_are_named(option):
    with pytest.raises(InputError, match=next(iter(option))):
        analyse_portfolio(random_model(3, 0).book(), **option)
