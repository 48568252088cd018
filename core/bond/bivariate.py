"""The 2024 paper's approximation for two payments: one gamma time G for the second date, and G t1/t2 for the first."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from core.bond.case import BondCase
from core.bond.results import BondResult
from core.curves.discount import DiscountCurve
from core.distributions.horizon import risk_neutral
from core.distributions.variance_gamma import VarianceGamma
from core.numerics.arrays import Array
from core.numerics.quadrature import log_integral, log_integrals


@dataclass(frozen=True)
class BivariateApproximation:
    """log10 of the risk-neutral default probabilities, with the exact engine's thresholds."""

    log10_first: float
    log10_second: float
    log10_total: float


def bivariate_approximation(case: BondCase, result: BondResult) -> BivariateApproximation | None:
    """None unless the bond has two payments and a Variance Gamma model."""
    whole = risk_neutral(case.model, case.payments[-1].time, 0.0)
    if len(case.payments) != 2 or not isinstance(whole, VarianceGamma):
        return None
    share = case.payments[0].time / case.payments[1].time
    interest = DiscountCurve.of(case).integral
    low, high = (
        math.log(p.threshold / case.assets) - float(interest(p.time)) if p.threshold else -math.inf
        for p in result.payments
    )
    drift, variance = whole.up - whole.down, 2 * whole.up * whole.down  # per unit of gamma time
    half_width = math.sqrt((share * drift) ** 2 + 2 * share * variance) / 2
    early = replace(
        whole, peak=whole.peak * share, up=half_width + share * drift / 2, down=half_width - share * drift / 2
    )
    first = float(early.log_cdf(low))
    second = float(whole.log_cdf(high)) if low == -math.inf else _second_date(whole, share, low, high)
    return BivariateApproximation(*(value / math.log(10) for value in (first, second, np.logaddexp(first, second))))


def _second_date(law: VarianceGamma, share: float, low: float, high: float) -> float:
    """Given the gamma time the two dates are jointly normal; integrate over the first, then over the time."""
    drift, variance, shape = law.up - law.down, 2 * law.up * law.down, law.shape
    slope = math.sqrt(share / (1 - share))

    def log_integrand(log_time: Array) -> Array:
        time = shape * np.exp(log_time.ravel())
        mean, sd = law.peak + drift * time, np.sqrt(variance * time)
        start = np.clip((low - share * mean) / (sd * math.sqrt(share)), -1e4, 1e4)
        level = np.clip((high - mean) / (sd * math.sqrt(1 - share)), -1e4, 1e4)
        centre = np.maximum(start, np.minimum(level * slope / (1 + slope**2), 0))
        joint = log_integrals(
            lambda z, row: special.log_ndtr(level[row, None] - slope * z) - z * z / 2,
            np.maximum(start, centre - 9),
            centre + 9,
        )
        return joint.reshape(log_time.shape) - math.log(2 * math.pi) / 2 + log_clock(log_time)

    def log_clock(log_time: Array) -> Array:
        return shape * (log_time - np.expm1(log_time))

    spread = 1 / math.sqrt(shape)
    reach = (abs(low) + abs(high) + abs(law.peak)) / min(law.up, law.down) / shape
    edges = np.array([-min(12 * spread + 40 / shape, 600), 0, math.log1p(12 * spread + 40 / shape + reach)])
    # The clock's density is normalised in closed form for a small shape, and by Stirling's series for a large one.
    log_total = special.gammaln(shape) + shape * (1 - math.log(shape))
    if shape > 1e4:
        log_total = math.log(2 * math.pi / shape) / 2 + 1 / (12 * shape)
    return log_integral(log_integrand, edges) - log_total
