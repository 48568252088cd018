"""Newton's method inside a box, for a function that is cheap to evaluate at several points in one call."""

import math
from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from core.common.progress import checkpoint
from core.numerics.arrays import Array

_MAX_STEPS = 60


@cache
def _stencil(size: int) -> tuple[Array, Array, Array]:
    """Unit offsets, and the matrices from the rises at them to the slope and to minus the second derivatives."""
    axes = np.eye(size)
    pairs = tuple(combinations(range(size), 2))
    offsets = np.vstack([np.zeros(size), axes, -axes, *(axes[i] + axes[j] for i, j in pairs)])
    picks = np.eye(len(offsets))
    ahead, behind = picks[1 : size + 1], picks[size + 1 : 2 * size + 1]
    curvature = -axes[:, :, None] * (ahead + behind)
    for (i, j), corner in zip(pairs, picks[2 * size + 1 :], strict=True):
        curvature[i, j] = curvature[j, i] = ahead[i] + ahead[j] - corner
    return offsets, (ahead - behind) / 2, curvature


def maximise(
    objective: Callable[[Array], Array],
    start: Array,
    lower: Array,
    upper: Array,
    tolerance: float = 1e-4,
    spacing: float = 1e-3,
) -> tuple[Array, float]:
    """The local maximum near `start`, to within `tolerance` of its value.

    `objective` maps rows of parameters to values, and must be defined up to `spacing` outside the box.
    SciPy's optimisers ask for one point at a time, which costs more than the likelihood of a short sample.
    """
    offsets, to_slope, to_curvature = _stencil(len(start))
    offsets, to_slope, to_curvature = offsets * spacing, to_slope / spacing, to_curvature / spacing**2
    point = np.minimum(np.maximum(start, lower), upper)
    values = objective(point + offsets)
    radius = 1.0
    for _ in range(_MAX_STEPS):
        checkpoint()
        if not all(map(math.isfinite, values.tolist())):
            break
        centre = values[0]
        slope, curvature = to_slope @ (values - centre), to_curvature @ (values - centre)
        (free,) = (((point > lower) | (slope >= 0)) & ((point < upper) | (slope <= 0))).nonzero()
        if not len(free):
            break
        bends, directions = np.linalg.eigh(curvature.take(free, 0).take(free, 1))
        along = slope[free] @ directions
        # Damping each direction by its own slope keeps the step uphill and within the trusted radius.
        moves = along / np.maximum(np.maximum(bends, np.abs(along) / radius), 1e-12)
        if along @ moves < tolerance:
            break
        trial = point.copy()
        trial[free] += directions @ moves
        trial = np.minimum(np.maximum(trial, lower), upper)
        trial_values = objective(trial + offsets)
        if trial_values[0] > centre:
            point, values, radius = trial, trial_values, min(2 * radius, 2.0)
        else:
            radius = np.abs(moves).max() / 4
    return point, float(values[0])
