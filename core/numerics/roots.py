"""Roots and least values. `scipy.optimize` has them too, but loading it takes 23 MB and a fifth of a second."""

from collections.abc import Callable
from typing import SupportsFloat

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


def root_between(function: Callable[[float], SupportsFloat], first: float, second: float, tolerance: float) -> float:
    """Between two points at which the signs differ, by Chandrupatla's method (1997).

    It interpolates through three points where they look like a parabola's, and bisects elsewhere.
    """
    new, far = float(first), float(second)
    at_new, at_far, share = float(function(new)), float(function(far)), 0.5
    if min(at_new, at_far) > 0 or max(at_new, at_far) < 0:
        raise ValueError("The function has the same sign at both ends.")
    for _ in range(500):
        best, at_best = (new, at_new) if abs(at_new) < abs(at_far) else (far, at_far)
        margin = tolerance / 2 + 4e-16 * abs(best)
        if at_best == 0 or abs(far - new) <= 2 * margin:
            break
        least = margin / abs(far - new)
        point = new + min(max(share, least), 1 - least) * (far - new)
        at_point = float(function(point))
        if (at_point > 0) != (at_new > 0):
            new, at_new, far, at_far = far, at_far, new, at_new
        old, at_old, new, at_new = new, at_new, point, at_point
        across, up, share = (new - far) / (old - far), (at_new - at_far) / (at_old - at_far), 0.5
        if up * up < across and (1 - up) * (1 - up) < 1 - across:
            share = at_new / (at_far - at_new) * at_old / (at_far - at_old)
            share += (old - new) / (far - new) * at_new / (at_old - at_new) * at_far / (at_old - at_far)
    return best


def lowest_between(function: Callable[[Array], Array], lower: float, upper: float) -> float:
    """Where a function with one dip is least, on ever finer grids: to 2e-10 of the interval."""
    for _ in range(8):
        points = np.linspace(lower, upper, 33)
        at = int(np.argmin(function(points)))
        lower, upper = points[max(at - 1, 0)], points[min(at + 1, 32)]
    return float(points[at])
