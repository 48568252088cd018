"""The first date on which the assets are below the threshold: its probabilities, and the assets that are then left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.bond.grid import Grid, upward_reach, wanted_spacing
from core.common.progress import checkpoint
from core.distributions.base import Distribution
from core.numerics.arrays import Array
from core.numerics.quadrature import log_complement

FLOOR = 1e-10
# Under this, the grid's absolute error would show in the log of a second date's probability.
_SHALLOW = 1e-5


@dataclass(frozen=True, eq=False)
class Passage:
    """`log_default[i]` is for default on date i, and minus infinity where it is impossible or under the floor.

    `probability[i, j]` and `assets[i, j]` sum, over paths that reach date i and lie below its level j, the
    probability and the discounted assets. Level 0 is the threshold. `log_survival[i]` is for passing date i.
    """

    log_default: Array
    log_survival: Array
    probability: Array
    assets: Array
    resolved: bool

    @property
    def log_cumulative(self) -> Array:
        return np.minimum(np.logaddexp.accumulate(self.log_default), 0)

    @property
    def survival(self) -> Array:
        return np.exp(self.log_survival)


def first_passage(steps: Sequence[Distribution], levels: Array, most_nodes: int, with_assets: bool) -> Passage:
    """Follow the log discounted assets from 0 through `steps`; `levels[i, 0]` is the threshold at date i."""
    probability, assets, resolved = np.zeros(levels.shape), np.zeros(levels.shape), True
    if len(steps) > 1:
        resolved = _sweep(steps, levels, most_nodes, probability, assets)
    with np.errstate(divide="ignore"):
        log_default = np.log(np.where(probability[:, 0] >= FLOOR, probability[:, 0], 0))
    first = steps[0].log_cdf(levels[0])
    log_default[0], probability[0] = first[0], np.exp(first)
    if with_assets:
        assets[0] = np.exp(steps[0].tilted().log_cdf(levels[0]))
    if len(steps) == 2 and (probability[1, 0] < _SHALLOW or not resolved):
        distinct, where = np.unique(levels[1], return_inverse=True)
        second = np.array([_second_date(steps, levels[0, 0], level) for level in distinct])[where]
        log_default[1], probability[1], resolved = second[0], np.exp(second), True
        if with_assets:
            weighted = [law.tilted() for law in steps]
            assets[1] = np.exp([_second_date(weighted, levels[0, 0], level) for level in distinct])[where]
    if len(steps) > 2 and first[0] < math.log(FLOOR):  # alone, it would pass for the sum over later dates too
        log_default[0] = -np.inf
    log_default -= max(np.logaddexp.reduce(log_default), 0)  # rounding must not take a certain default past 1
    return Passage(log_default, _log_survival(steps, levels[:, 0], log_default), probability, assets, resolved)


def _log_survival(steps: Sequence[Distribution], thresholds: Array, log_default: Array) -> Array:
    """One less the defaults so far, until that difference has lost its digits."""
    logs = log_complement(np.minimum(np.logaddexp.accumulate(log_default), 0))
    if logs[-1] > math.log(_SHALLOW):
        return logs
    logs[logs < math.log(FLOOR)] = -np.inf
    first, (early, late) = steps[0], thresholds[[0, -1]]
    logs[0] = first.log_survival(early)
    if len(steps) == 2:  # given the second step's fall, the first has to clear the higher of two levels
        fall = steps[1].mirrored()
        kink = float(first.quantile(0.5)) - late
        late_binds = fall.log_expectation(lambda y: first.log_survival(late + y), early - late, kink)
        logs[1] = np.logaddexp(late_binds, logs[0] + fall.log_cdf(early - late))
    return np.minimum.accumulate(logs)


def _second_date(steps: Sequence[Distribution], threshold: float, level: float) -> float:
    """log P(above the threshold at the first date, and below the level at the second)."""
    if level == -math.inf:
        return level
    first, second = steps
    kink = level - float(second.quantile(0.5))
    return first.log_expectation(lambda x: second.log_cdf(level - x), threshold, kink)


def _sweep(steps: Sequence[Distribution], levels: Array, most_nodes: int, probability: Array, assets: Array) -> bool:
    """Carry the surviving probability through the dates, on a grid that moves with the mean."""
    means = {law: law.moments().mean for law in set(steps)}
    centred = {law: law.shifted(-mean) for law, mean in means.items()}
    laws, drift = [centred[law] for law in steps], np.cumsum([means[law] for law in steps])
    levels = levels - drift[:, None]
    lower, upper = -upward_reach([law.mirrored() for law in laws]), upward_reach(laws)
    # Surviving paths start each step above a threshold, so they get no further than one step below the lowest.
    stride = max(upward_reach([law.mirrored()]) for law in centred.values())
    lower = max(lower, min(levels[:-1, 0].min(), 0) - stride)
    grid = Grid(lower, upper, wanted_spacing(laws), most_nodes)
    masses = grid.masses_of(laws[0])
    growth = np.exp(np.minimum(grid.nodes, 300))
    for date in range(1, len(laws)):
        checkpoint()
        masses = grid.carried(grid.cut(masses, levels[date - 1, 0]), laws[date])
        for column, level in enumerate(levels[date].tolist()):
            weights = grid.weights_below(level)
            below = masses[: len(weights)] * weights
            probability[date, column] = below.sum()
            assets[date, column] = below @ growth[: len(below)]
    np.clip(probability, 0, 1, out=probability)
    # Assets below a level are worth less than the level, whatever rounding the far nodes carry.
    ceiling = probability * np.exp(np.minimum(levels, 300))
    assets[:] = np.clip(assets, 0, ceiling) * np.exp(np.minimum(drift, 300))[:, None]
    return grid.resolved
