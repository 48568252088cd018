"""Given the common factor M, defaults are independent. This chooses the values of M at which to look."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.common.progress import checkpoint
from core.curves.credit import CreditCurve
from core.note.basket import Basket
from core.numerics.arrays import Array, Indices, Mask
from core.numerics.quadrature import gauss_legendre

_REACH = 6.4  # a normal tail beyond this holds under 1e-10
_ORDER = 12
_PANEL_WIDTH = 8.0  # in standard deviations of the integrand's narrowest feature
_EVEN_STEP = 1.0  # in the same unit
_MOST_EVEN_NODES = 130
_BLOCK = 200_000


@dataclass(frozen=True, eq=False)
class Barriers:
    """For each entity and time: the normal score of its default probability, and the speed at which that rises."""

    scores: Array
    speeds: Array

    @classmethod
    def of(cls, curves: Sequence[CreditCurve], times: Array) -> "Barriers":
        hazards = np.array([curve.rates[0] for curve in curves])[:, None] + np.zeros(len(times))
        totals = hazards * times
        for row, curve in enumerate(curves):
            if curve.knots:
                hazards[row], totals[row] = curve.at(times)
        scores = np.minimum(np.maximum(-special.ndtri_exp(-totals), -12), 12)
        return cls(scores, hazards * np.exp(scores * scores / 2 - totals))

    def given(self, basket: Basket, rows: slice, time: Indices, factor: Array) -> tuple[Array, Array]:
        """Default probabilities given the factor, and their derivatives in time: (entity, node)."""
        noises = basket.noises[rows, None]
        panels = (self.scores[rows][:, time, None] - basket.loadings[rows, None, None] * factor) / noises[..., None]
        slopes = np.exp(panels * panels / -2) * (self.speeds[rows] / noises)[:, time, None]
        return special.ndtr(panels).reshape(len(noises), -1), slopes.reshape(len(noises), -1)


@dataclass(frozen=True, eq=False)
class Panels:
    """Nodes in M for each time. Where the basket is `settled`, it has surely `survived` or surely not."""

    time: Indices
    factor: Array
    weights: Array
    settled: Mask
    survived: Mask

    def open_blocks(self, nodes: int) -> Iterator[Indices]:
        """The panels on which the count of defaults has to be worked out, about `nodes` nodes at a time."""
        open_panels, step = np.flatnonzero(~self.settled), max(1, nodes // self.factor.shape[1])
        for start in range(0, len(open_panels), step):
            checkpoint()
            yield open_panels[start : start + step]


def _information(names: int, k: int) -> float:
    """About how much the count of defaults near k says on the factor, per unit of squared steepness."""
    nearer = max(min(k, names - k + 1), 1)
    return min(0.64 * names + 0.5, nearer * (1.5 + 2 * math.log(max(names / nearer, 1))))


def plan(basket: Basket, barriers: Barriers, bumped: Barriers | None = None) -> Panels:
    """Panels narrow enough for every feature. With `bumped`, they also serve when one name is bumped or removed."""
    scores = np.array([barriers.scores] if bumped is None else [barriers.scores, bumped.scores])
    steepness = basket.loadings / basket.noises
    k, names, times = basket.case.k, len(steepness) - 1, scores.shape[2]
    squares = steepness[:-1] ** 2
    total = float(squares.sum())
    typical = float(squares @ squares) / total if total else 0.0
    information = min(typical * _information(names, k), 0.64 * total + typical / 2)
    step = _EVEN_STEP / math.sqrt(1 + max(information, squares.max()) + steepness[-1] ** 2)
    if _REACH / step <= _MOST_EVEN_NODES / 2 and names * k < 2000:
        return _even(times, step)
    edges = np.tile(np.linspace(-_REACH, _REACH, 5), (times, 1))
    if abs(steepness[-1]) > 3:  # the issuer's survival is nearly a step in M
        ends = (scores[:, -1, :, None] + np.array([-_REACH, _REACH]) * basket.noises[-1]) / basket.loadings[-1]
        edges = np.sort(np.hstack([edges, *np.clip(ends, -_REACH, _REACH)]))
    time, start, width = np.repeat(np.arange(times), edges.shape[1] - 1), edges[:, :-1].ravel(), np.diff(edges).ravel()
    time, start, width = time[width > 0], start[width > 0], width[width > 0]
    done = []
    while len(time):
        size = max(1, _BLOCK // names)
        blocks = [slice(at, at + size) for at in range(0, len(time), size)]
        judged = [_judge(basket, scores[:, :, time[block]], start[block], width[block]) for block in blocks]
        needed, settled, survived = (np.concatenate(column) for column in zip(*judged, strict=True))
        fine = needed <= 1
        done.append((time[fine], start[fine], width[fine], settled[fine], survived[fine]))
        parts = np.minimum(np.ceil(needed[~fine]), 4).astype(int)
        time, start, width = (np.repeat(a, parts) for a in (time[~fine], start[~fine], width[~fine] / parts))
        start = start + width * (np.arange(len(time)) - np.repeat(np.cumsum(parts) - parts, parts))
    return _panels(*(np.concatenate(column) for column in zip(*done, strict=True)))


def _even(times: int, step: float) -> Panels:
    """One panel a time, by the trapezoid rule: on a smooth integrand it needs fewer nodes than Gauss's."""
    half = math.floor(_REACH / step)
    factor = np.zeros((times, 1)) + step * np.arange(-half, half + 1)
    nowhere = np.zeros(times, dtype=bool)
    return Panels(
        np.arange(times), factor, np.exp(factor * factor / -2) * step / math.sqrt(2 * math.pi), nowhere, nowhere
    )


def _panels(time: Indices, start: Array, width: Array, settled: Mask, survived: Mask) -> Panels:
    nodes, weights = gauss_legendre(_ORDER)
    factor = start[:, None] + width[:, None] * nodes
    density = np.exp(factor * factor / -2) * (weights / math.sqrt(2 * math.pi))
    return Panels(time, factor, density * width[:, None], settled, survived)


def _judge(basket: Basket, scores: Array, start: Array, width: Array) -> tuple[Array, Mask, Mask]:
    """Into how many parts each panel should be cut, and whether the basket's fate on it is already certain."""
    checkpoint()
    loadings, noises, k = basket.loadings[:, None], basket.noises[:, None], basket.case.k
    middle, half = (scores - loadings * (start + width / 2)) / noises, np.abs(loadings) * width / 2 / noises
    low, high = middle - half, middle + half
    changing = ((low < _REACH - 1e-3) & (high > 1e-3 - _REACH)).any(axis=0)
    low, high = low[0, :-1], high[0, :-1]
    slack = len(scores) - 1
    triggered = (low > _REACH).sum(axis=0) >= k + slack
    survived = (high > -_REACH).sum(axis=0) < k - slack
    if len(low) > 25:  # Bernstein's inequality, at exp(-23); with fewer names it never applies
        least, most = special.ndtr(low), special.ndtr(high)
        variance = np.minimum(most * (1 - least), 0.25).sum(axis=0)
        gap = 23 / 3 + np.sqrt((23 / 3) ** 2 + 46 * variance)
        triggered |= least.sum(axis=0) - gap >= k - 1 + slack
        survived |= most.sum(axis=0) + gap <= k - 1 - slack
    settled = triggered | survived
    squares = np.where(changing, (loadings / noises) ** 2, 0)
    sharpest, total = squares[:-1].max(axis=0), squares[:-1].sum(axis=0)
    information = np.minimum(sharpest * _information(len(low), k), 0.64 * total + sharpest / 2)
    return width * np.sqrt(1 + squares[-1] + information * ~settled) / _PANEL_WIDTH, settled, survived
