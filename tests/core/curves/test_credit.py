import math
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from core.common.errors import InputError
from core.curves.case import YieldCurve
from core.curves.cds import bootstrap
from core.curves.credit import CreditCurve
from core.curves.discount import DiscountCurve
from core.curves.quotes import CdsQuote, Credit
from core.curves.sources import curve_of
from core.curves.timing import payment_times
from tests.curves import HUMPED, KINKS, humped_discount

YEARS, CHANCES = [1, 2, 3, 5, 10], [0.002, 0.006, 0.011, 0.025, 0.06]
REAL = CreditCurve.from_probabilities(YEARS, CHANCES, "real_world")


@pytest.mark.parametrize("rate", [0.04, 0.0, -0.01, None])
def test_bootstrapped_curves_reprice_their_quotes(rate):
    quotes = tuple(
        CdsQuote(tenor=t, spread=s) for t, s in ((0.25, 3e-4), (1, 0.004), (2.6, 0.012), (5, 0.011), (10, 0.03))
    )
    curve = bootstrap(quotes, 0.35, DiscountCurve.of(YieldCurve.parse(HUMPED) if rate is None else rate))
    kinks = [*curve.knots, *KINKS]

    def discount(t):
        return humped_discount(t) if rate is None else math.exp(-rate * t)

    def discounted_density(t):
        hazard, total = curve.at(np.array(t))
        return hazard * math.exp(-total) * discount(t)

    for quote in quotes:
        dates, premium, protection = np.append(0, payment_times(quote.tenor, 4)), 0, 0
        for start, end in pairwise(dates):
            premium += (end - start) * discount(end) * (1 - curve.default_probability(end))
            premium += integrate.quad(lambda t, s=start: (t - s) * discounted_density(t), start, end, points=kinks)[0]
            protection += 0.65 * integrate.quad(discounted_density, start, end, points=kinks)[0]
        assert protection / (premium * 365 / 360) == pytest.approx(quote.spread, rel=1e-8)


def test_a_curve_passes_through_its_probabilities_at_constant_hazards():
    assert REAL.default_probabilities(np.array(YEARS)) == pytest.approx(CHANCES, rel=1e-12)
    assert REAL.survival(np.array([4, 15])) == pytest.approx([math.sqrt(0.989 * 0.975), 0.94**2 / 0.975])


@given(st.floats(0, 1))
def test_the_risk_premium_moves_the_normal_score_and_back(premium):
    times = np.array([0.123, 1, 2.5, 7.77, 30])
    neutral = REAL.under("risk_neutral", premium, times)
    expected = stats.norm.cdf(stats.norm.ppf(REAL.default_probabilities(times)) + premium * np.sqrt(times))
    assert (neutral.measure, neutral.default_probabilities(times)) == ("risk_neutral", pytest.approx(expected))
    assert neutral.under("real_world", premium).survival(times) == pytest.approx(REAL.survival(times), abs=1e-9)


def test_between_its_knots_the_changed_curve_is_close_to_the_formula():
    times = np.linspace(0.5, 30, 500)
    expected = stats.norm.cdf(stats.norm.ppf(REAL.default_probabilities(times)) + 0.15 * np.sqrt(times))
    assert REAL.under("risk_neutral").default_probabilities(times) == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("curve", [CreditCurve.flat(0), CreditCurve.flat(100), CreditCurve((0.05, 0.0), (1.0,))])
def test_a_change_of_measure_never_makes_a_negative_hazard(curve):
    real = curve.under("real_world")
    assert all(0 <= hazard < math.inf for hazard in real.rates)
    assert real.default_probability(5) <= curve.default_probability(5)


@pytest.mark.parametrize("horizon", [0.01, 3, 4.6, 100])
def test_points_carry_a_curve_into_a_note(horizon):
    neutral, times = REAL.under("risk_neutral"), np.linspace(0, horizon, 50)
    carried = curve_of(Credit(recovery=0.4, hazard_curve=neutral.points(horizon)), 0.03)
    assert carried.survival(times) == pytest.approx(neutral.survival(times), rel=1e-12)


def test_real_world_hazards_never_reach_a_note():
    with pytest.raises(InputError, match="risk premium"):
        REAL.points()


@pytest.mark.parametrize(
    ("times", "chances", "message"),
    [([1, 2], [0.02, 0.01], "by 2 years"), ([1], [5], "by 1 years"), ([2, 1], [0, 0], "times"), ([], [], "at least")],
)
def test_impossible_probabilities(times, chances, message):
    with pytest.raises(InputError, match=message):
        CreditCurve.from_probabilities(times, chances, "real_world")
