"""The hold-out check: fit on the earlier returns, and see how the later ones turned out."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from core.common.errors import InputError
from core.common.progress import counted
from core.distributions.horizon import over_periods
from core.distributions.models import MODEL_NAMES, Model, ModelKind
from core.fitting.fit import estimate
from core.fitting.methods import Method
from core.fitting.sample import MIN_RETURNS, fittable
from core.numerics.arrays import Array

FAN_LEVELS = (0.05, 0.5, 0.95)
BREACH_LEVELS = (0.01, 0.05)
_FAN_POINTS = 16


@dataclass(frozen=True)
class Breaches:
    """Later returns under a quantile; `p_value` is the binomial chance of at least so many."""

    level: float
    expected: float
    observed: int
    p_value: float


@dataclass(frozen=True, eq=False)
class Forecast:
    """`fan` has a row for each of FAN_LEVELS, relative to the last fitted level. The MAPE is the median path's."""

    model: Model
    fan: Array
    mape: float
    breaches: tuple[Breaches, ...]


@dataclass(frozen=True, eq=False)
class Holdout:
    """`path` is the later returns compounded, starting from 1."""

    fitted: int
    path: Array
    forecasts: dict[ModelKind, Forecast]


def quantile_fan(model: Model, periods: Array, levels: tuple[float, ...]) -> Array:
    """Quantiles of the log return (level, horizon), exact at some horizons and interpolated in their root."""
    knots = np.unique(periods[np.unique(np.geomspace(1, len(periods), _FAN_POINTS).round().astype(int)) - 1])
    mean = over_periods(model).moments().mean
    scores = np.array([(over_periods(model, p).quantile(levels) - mean * p) / np.sqrt(p) for p in knots])
    between = np.array([np.interp(np.sqrt(periods), np.sqrt(knots), column) for column in scores.T])
    return mean * periods + np.sqrt(periods) * between


def hold_out(returns: Array, periods_per_year: float, share: float, method: Method = "likelihood") -> Holdout:
    """Keep back the last `share` of the returns, which are in date order."""
    later_count = max(2, round(share * len(returns)))
    if len(returns) - later_count < MIN_RETURNS:
        raise InputError(
            f"Holding out {later_count} of {len(returns)} returns leaves fewer than the {MIN_RETURNS} that a fit "
            "needs. Hold out less, or use a longer history.",
            "holdout_share",
        )
    earlier, later = fittable(returns[:-later_count]), returns[-later_count:]
    log_path = np.cumsum(later)
    forecasts = {}
    for kind in counted(list(MODEL_NAMES)):
        model = estimate(kind, earlier, periods_per_year, method).model
        fan = quantile_fan(model, np.arange(1.0, later_count + 1), FAN_LEVELS)
        counts = (later[:, None] < over_periods(model).quantile(BREACH_LEVELS)).sum(axis=0).tolist()
        breaches = tuple(
            Breaches(level, level * later_count, count, float(special.bdtrc(count - 1, later_count, level)))
            for level, count in zip(BREACH_LEVELS, counts, strict=True)
        )
        mape = float(np.mean(np.abs(_growth(fan[1] - log_path) - 1)))
        forecasts[kind] = Forecast(model, _growth(np.pad(fan, ((0, 0), (1, 0)))), mape, breaches)
    return Holdout(len(earlier), _growth(np.append(0, log_path)), forecasts)


def _growth(log_return: Array) -> Array:
    return np.exp(np.minimum(log_return, 600))
