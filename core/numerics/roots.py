"""Many roots at once."""

from collections.abc import Callable

import numpy as np

from core.numerics.arrays import Array


def solve_increasing(
    value_and_slope: Callable[[Array], tuple[Array, Array]], start: Array, lower: Array, upper: Array
) -> Array:
    """Roots of increasing functions by Newton's method, bisecting whenever a step would leave the bracket."""
    point = start
    for _ in range(200):
        value, slope = value_and_slope(point)
        lower, upper = np.where(value < 0, point, lower), np.where(value > 0, point, upper)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            newton = point - value / slope
        inside = (newton >= lower) & (newton <= upper)
        point = np.where(inside, newton, (lower + upper) / 2)
        # Convergence is quadratic, so the step just taken from 1e-6 leaves about 1e-12.
        if np.all((inside & (np.abs(value) < 1e-6)) | (upper - lower <= 1e-14 * (1 + np.abs(point)))):
            break
    return point
