"""The modified Bessel function K in logs, from order -1/2 to orders of billions."""

import numpy as np
from numpy.polynomial import Polynomial
from scipy import special

from core.numerics.arrays import Array

LARGE_ORDER = 20.0
_DEBYE_TERMS = 8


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


def _large_order(order: float, z: Array) -> Array:
    ratio = z / order
    root = np.hypot(1, ratio)
    excess = ratio * (ratio / (1 + root))
    series = (-1 / order) ** np.arange(_DEBYE_TERMS) @ _DEBYE
    correction = np.polyval(series[::-1], 1 / root) / series.sum()
    exponent = order * (2 * ratio / (1 + ratio + root) + np.log1p(excess / 2))  # the first term is ratio - excess
    return exponent + np.log(correction / np.sqrt(root)) - np.log(2 * special.poch(order, 0.5))
