"""Adaptive integration in logs, for many integrals at once and at any depth below the smallest float."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import legendre

from core.common.progress import checkpoint
from core.numerics.arrays import Array, Indices

_ORDER = 14
_PARTS = 4
_MAX_ROUNDS = 30
_MAX_PANELS_PER_INTEGRAL = 256


@cache
def gauss_legendre(order: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


@cache
def legendre_transform(order: int) -> Array:
    """The matrix from values at the Gauss nodes to Legendre coefficients."""
    return np.linalg.inv(legendre.legvander(2 * gauss_legendre(order)[0] - 1, order - 1))


def log_integrals(
    log_integrand: Callable[[Array, Indices], Array], lower: Array, upper: Array, tolerance: float = 1e-7
) -> Array:
    """The log of the integral of exp(log_integrand) over each [lower, upper].

    The integrand gets nodes (panel, node) and each panel's integral number. `tolerance` bounds the highest
    Legendre terms relative to the integral; Gauss's rule is exact to twice that degree, so the error is far smaller.
    """
    nodes, weights = gauss_legendre(_ORDER)
    highest_terms = legendre_transform(_ORDER)[-2:].T
    settled = np.full(len(lower), -np.inf)
    owner = np.flatnonzero(upper > lower)
    start, width = lower[owner], (upper - lower)[owner]
    for round_number in range(_MAX_ROUNDS):
        if not len(owner):
            break
        checkpoint()
        logs = log_integrand(start[:, None] + width[:, None] * nodes, owner)
        peak = np.maximum(logs.max(axis=1), -1e300)
        values = np.exp(logs - peak[:, None])
        with np.errstate(divide="ignore"):
            scale = peak + np.log(width)
            estimate = scale + np.log(values @ weights)
            error = scale + np.log(np.abs(values @ highest_terms).sum(axis=1))
        total = settled.copy()
        np.logaddexp.at(total, owner, estimate)
        # A steep panel can hide its mass beyond its outermost node, next to a neighbour that looks larger.
        with np.errstate(invalid="ignore"):
            overshoot = np.maximum(logs[:, 0] - logs[:, 1], logs[:, -1] - logs[:, -2])
        error += np.clip(np.nan_to_num(overshoot, posinf=0.0), 0, None) / 2
        noise = 1e-14 * np.abs(peak)
        rough = error > total[owner] + np.log(tolerance + noise)
        rough &= np.bincount(owner)[owner] < _MAX_PANELS_PER_INTEGRAL
        if round_number == _MAX_ROUNDS - 1:
            rough[:] = False
        np.logaddexp.at(settled, owner[~rough], estimate[~rough])
        step = width[rough] / _PARTS
        start = (start[rough, None] + step[:, None] * np.arange(_PARTS)).ravel()
        width, owner = np.repeat(step, _PARTS), np.repeat(owner[rough], _PARTS)
    return settled


def log_integral(log_integrand: Callable[[Array], Array], edges: Array) -> float:
    """The log of one integral from the first edge to the last; put an edge at every kink."""
    parts = log_integrals(lambda x, _: log_integrand(x), edges[:-1], edges[1:])
    return float(np.logaddexp.reduce(parts, initial=-np.inf))


def log_complement(log_probability: Array | float) -> Array:
    """log(1 - p) from log p, accurate at both ends."""
    logs = np.minimum(log_probability, 0.0)
    with np.errstate(divide="ignore"):
        return np.where(logs < -0.7, np.log1p(-np.exp(logs)), np.log(-np.expm1(logs)))
