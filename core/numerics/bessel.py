"""The modified Bessel function K in logs, from order -1/2 to orders of billions."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from core.numerics.arrays import Array

LARGE_ORDER = 20.0
_DEBYE_TERMS = 8
_TABLE_START, _TABLE_STEP = -7.0, 0.2
_CUBIC = np.linalg.inv(np.vander(np.arange(-1.0, 3)))


def _debye_coefficients() -> Array:
    """Row k holds the polynomial u_k of the uniform expansion (NIST DLMF 10.41.9)."""
    term, table = Polynomial([1.0]), np.zeros((_DEBYE_TERMS, 3 * _DEBYE_TERMS - 2))
    for row in table:
        row[: len(term.coef)] = term.coef
        term = Polynomial([0, 0, 0.5, 0, -0.5]) * term.deriv() + (Polynomial([1, 0, -5]) * term).integ() / 8
    return table


_DEBYE = _debye_coefficients()


def log_scaled_kernel(order: float, z: Array) -> Array:
    """log(z^order K_order(z) e^z / (2^order Gamma(order + 1/2))), for z >= 0 and order > -1/2.

    The divisor is the one in the Variance Gamma density; it cancels the huge terms of large orders analytically.
    """
    if order >= LARGE_ORDER:
        return _large_order(order, z)
    divisor = order * np.log(2) + special.gammaln(order + 0.5)
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(special.kve(order, z)) + order * np.log(z) - divisor
    if np.isfinite(logs).all():
        return logs
    at_zero = -np.log(2 * special.poch(order, 0.5)) if order > 0 else np.inf
    large = np.maximum(z, 1)
    far = (order - 0.5) * np.log(large) + np.log(np.pi / 2) / 2 + (4 * order**2 - 1) / (8 * large) - divisor
    return np.where(np.isfinite(logs), logs, np.where(z < 1, at_zero, far))


def interpolated_kernel(order: float, largest: float) -> Callable[[Array], Array]:
    """`log_scaled_kernel` up to `largest`, to about 1e-5, from cubics in log z: many times faster on many points."""
    if order >= LARGE_ORDER:
        return partial(_large_order, order)
    step = _TABLE_STEP if order < 2 else _TABLE_STEP / 2
    cells = max(math.ceil((math.log(largest) - _TABLE_START) / step), 0) + 1
    table = log_scaled_kernel(order, np.exp(_TABLE_START + step * np.arange(-1, cells + 2)))
    cubics = _CUBIC @ np.array([table[:-3], table[1:-2], table[2:-1], table[3:]])

    def kernel(z: Array) -> Array:
        position = (np.log(z) - _TABLE_START) / step
        cell = position.astype(np.intp)
        fraction = position - cell
        values = cubics[0].take(cell, mode="clip")
        for coefficients in cubics[1:]:
            values *= fraction
            values += coefficients.take(cell, mode="clip")
        if (tiny := position < 0).any():
            values[tiny] = log_scaled_kernel(order, z[tiny])
        return values

    return kernel


def _large_order(order: float, z: Array) -> Array:
    ratio = z / order
    root = np.hypot(1, ratio)
    excess = ratio * (ratio / (1 + root))
    series = (-1 / order) ** np.arange(_DEBYE_TERMS) @ _DEBYE
    correction = np.polyval(series[::-1], 1 / root) / series.sum()
    exponent = order * (2 * ratio / (1 + ratio + root) + np.log1p(excess / 2))  # the first term is ratio - excess
    return exponent + np.log(correction / np.sqrt(root)) - np.log(2 * special.poch(order, 0.5))
