"""The likeliest sets of defaulters whose loss lies near the value at risk, with their exact probabilities.

In a lumpy book a few such sets make the steps of the distribution. They are taken out of the blurred series and put
back as steps; the countless unlikely ones are smooth enough to stay in.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from core.common.progress import checkpoint
from core.numerics.arrays import Array, Indices, Mask
from core.portfolio.loss.batches import batches
from core.portfolio.loss.factors import Quadrature
from core.portfolio.loss.names import Names, scores

_MOST_NAMES = 600
_LIGHTEST = 1e-6  # of the tail's probability
_ALL_TAKEN = 24  # with so few names the beam alone limits the search, in case the guide misjudges an outcome
_CELLS = 96
_GUIDE_NODES = 20


@dataclass(frozen=True)
class Atoms:
    """Alike names are not told apart: `defaults` (atom, member) holds the share of a member's kind that defaults."""

    loss: Array
    probability: Array
    members: Indices
    defaults: Array

    @classmethod
    def none(cls) -> "Atoms":
        return cls(np.zeros(0), np.zeros(0), np.zeros(0, dtype=np.intp), np.zeros((0, 0)))


def find_atoms(names: Names, quadrature: Quadrature, low: float, high: float, tail: float) -> Atoms:
    """Those with a loss from `low` to `high`."""
    order = np.flatnonzero(names.loss <= high)
    if not 0 < len(order) <= _MOST_NAMES:
        return Atoms.none()
    traits = np.stack([-names.loss, names.sector, names.threshold, names.slope], axis=1)[order]
    _, kind, members = np.unique(traits, axis=0, return_inverse=True, return_counts=True)
    order, kind = order[np.argsort(kind.ravel(), kind="stable")], np.sort(kind.ravel())
    starts = members.cumsum() - members
    # The k-th of n alike names may default only after the others before it, in (n - k + 1)/k times as many ways.
    rank = np.arange(len(order)) - starts[kind]
    log_ways = np.log((members[kind] - rank) / (rank + 1))
    log_odds, log_weights = _guide(names, quadrature, order)
    floor = math.log(_LIGHTEST * tail) if len(order) > _ALL_TAKEN else -math.inf
    chosen = _search(names.loss[order], log_odds + log_ways, log_weights, floor, rank > 0, (low, high))
    if not len(chosen):
        return Atoms.none()
    probability = _probabilities(names, quadrature, order, chosen, chosen @ log_ways)
    felt = probability > _LIGHTEST**2 * tail
    chosen, probability = chosen[felt], probability[felt]
    defaults = (np.add.reduceat(chosen, starts, axis=1) / members)[:, kind]
    return Atoms(chosen @ names.loss[order], probability, order, defaults)


def _log_chances(probits: Array) -> tuple[Array, Array]:
    """The log-odds of default, and the log of survival."""
    rarer = special.ndtr(-np.abs(probits))
    rare, usual = np.log(rarer), np.log1p(-rarer)
    return np.where(probits < 0, rare - usual, usual - rare), np.where(probits < 0, usual, rare)


def _guide(names: Names, quadrature: Quadrature, order: Indices) -> tuple[Array, Array]:
    """A rough one-factor model to steer the search: log-odds by (node, name), and the log weight of no default."""
    slabs = quadrature.slabs
    scale, factor = np.concatenate([s.scale for s in slabs]), np.concatenate([s.factor for s in slabs])
    weights = np.concatenate([s.weights if s.mixing is None else s.weights @ s.mixing for s in slabs])
    stride = math.ceil(len(factor) / min(300, 30_000 / len(order)))
    scale, factor, weights = scale[::stride], factor[::stride], stride * weights[::stride] + 1e-300
    threshold, slope = names.threshold[order], names.slope[order]
    probits = scores(threshold, slope, scale, factor)
    if names.sectors > 1:
        # Within a sector the correlation is whole, and across sectors a part of it: both kinds of year must be seen.
        across = names.sector_correlation * slope**2 / (1 + slope**2)
        probits = np.vstack([probits, scores(threshold, np.sqrt(across / (1 - across)), scale, factor)])
        weights = np.tile(weights, 2)
    log_odds, log_survival = _log_chances(probits)
    return log_odds, np.log(weights) + log_survival.sum(axis=1)


def _best_completions(cells: Indices, log_odds: Array) -> Array:
    """By (name, cells of loss still needed, node): the most that this name and later ones can add to the log weight."""
    best = np.full((len(cells) + 1, _CELLS + 2, len(log_odds)), -np.inf, dtype=np.float32)
    best[-1, 0], needed = 0, np.arange(_CELLS + 2)
    for name in range(len(cells) - 1, -1, -1):
        checkpoint()
        later = best[name + 1]
        np.maximum(later, later[np.maximum(needed - cells[name], 0)] + log_odds[:, name], out=best[name])
    return best


def _search(
    loss: Array, log_odds: Array, log_weights: Array, floor: float, follows: Mask, window: tuple[float, float]
) -> Array:
    """A beam search from the largest name down, for log weights above `floor`. Returns 0 or 1 by (atom, name)."""
    low, high = window
    cell, log_odds = high / _CELLS, log_odds.astype(np.float32)
    best = _best_completions(np.ceil(loss / cell).astype(np.intp), log_odds)
    promise = log_weights + best[0, max(math.ceil(low / cell), 0)]
    nodes = np.argsort(-promise)[: 3 * _GUIDE_NODES]
    nodes = nodes[promise[nodes] > floor]
    if not len(nodes):
        return np.zeros((0, len(loss)))
    nodes = nodes[:: math.ceil(len(nodes) / _GUIDE_NODES)]
    best, log_odds = np.ascontiguousarray(best[:, :, nodes].transpose(0, 2, 1)), log_odds[nodes]
    beam, left = min(max(150_000 // len(loss), 1000), 5000), np.append(loss[::-1].cumsum()[-2::-1], 0)
    total, logs, last = np.zeros(1), log_weights[nodes, None].astype(np.float32), np.zeros(1, dtype=bool)
    history = []
    for name, own in enumerate(loss):
        checkpoint()
        able = np.flatnonzero((total + own <= high) & (last | ~follows[name]))
        parent, before = np.append(np.arange(len(total)), able), len(total)
        total = np.append(total, total[able] + own)
        logs = np.hstack([logs, logs.take(able, axis=1) + log_odds[:, name, None]])
        needed = np.ceil(np.maximum(low - total, 0) / cell).astype(np.intp)
        promise = (logs + best[name + 1].take(needed, axis=1)).max(axis=0)
        kept = np.flatnonzero((promise > floor) & (total + left[name] >= low))
        if len(kept) > beam:
            kept = kept[np.argpartition(-promise[kept], beam)[:beam]]
        total, logs, last = total[kept], logs.take(kept, axis=1), kept >= before
        history.append((parent[kept], last))
    chosen, place = np.zeros((len(loss), len(total))), np.arange(len(total))
    for row, (parent, defaulted) in zip(chosen[::-1], history[::-1], strict=True):
        row[:], place = defaulted[place], parent[place]
    return chosen.T


def _probabilities(names: Names, quadrature: Quadrature, order: Indices, chosen: Array, log_ways: Array) -> Array:
    probability = np.zeros(len(chosen))
    in_sector = [names.sector[order] == sector for sector in range(names.sectors)]
    patterns = [chosen[:, own] for own in in_sector]
    for slab in quadrature.slabs:
        log_survival = np.zeros((names.sectors, len(slab.factor)))
        log_odds = _log_chances(scores(names.threshold[order], names.slope[order], slab.scale, slab.factor))[0]
        for batch in batches(len(names), 2000):
            own = _log_chances(scores(names.threshold[batch], names.slope[batch], slab.scale, slab.factor))[1]
            np.add.at(log_survival, names.sector[batch], own.T)
        joint = np.exp(log_ways)[:, None]
        for own, pattern, none in zip(in_sector, patterns, log_survival, strict=True):
            checkpoint()
            given = np.exp(np.maximum(pattern @ log_odds[:, own].T + none, -600))
            joint = joint * (given if slab.mixing is None else given @ slab.mixing.T)
        probability += joint @ slab.weights
    return probability
