"""Newton's method inside a box, for a function that is cheap to evaluate at several points in one call."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

from core.common.progress import checkpoint
from core.numerics.arrays import Array

_MAX_STEPS = 60


@cache
def _stencil(size: int) -> tuple[Array, tuple[tuple[int, int], ...]]:
    axes = np.eye(size)
    pairs = tuple(combinations(range(size), 2))
    return np.vstack([np.zeros(size), axes, -axes, *(axes[i] + axes[j] for i, j in pairs)]), pairs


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
    size = len(start)
    offsets, pairs = _stencil(size)
    point = np.clip(start, lower, upper)
    values = objective(point + spacing * offsets)
    radius = 1.0
    for _ in range(_MAX_STEPS):
        checkpoint()
        if not np.isfinite(values).all():
            break
        centre, ahead, behind = values[0], values[1 : size + 1], values[size + 1 : 2 * size + 1]
        slope = (ahead - behind) / (2 * spacing)
        curvature = np.diag(2 * centre - ahead - behind)
        for (i, j), corner in zip(pairs, values[2 * size + 1 :], strict=True):
            curvature[i, j] = curvature[j, i] = ahead[i] + ahead[j] - centre - corner
        free = ~(((point <= lower) & (slope < 0)) | ((point >= upper) & (slope > 0)))
        if not free.any():
            break
        bends, directions = np.linalg.eigh(curvature[free][:, free] / spacing**2)
        along = slope[free] @ directions
        # Damping each direction by its own slope keeps the step uphill and within the trusted radius.
        moves = along / np.maximum(np.maximum(bends, np.abs(along) / radius), 1e-12)
        if along @ moves < tolerance:
            break
        trial = point.copy()
        trial[free] += directions @ moves
        trial = np.clip(trial, lower, upper)
        trial_values = objective(trial + spacing * offsets)
        if trial_values[0] > centre:
            point, values, radius = trial, trial_values, min(2 * radius, 2.0)
        else:
            radius = np.abs(moves).max() / 4
    return point, float(values[0])
