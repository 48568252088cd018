"""The constant rate that explains a price: a spread on discounted amounts, or a yield on plain ones."""

import math

import numpy as np

from core.numerics.arrays import Array
from core.numerics.roots import solve_increasing


def constant_spread(times: Array, promised: Array, value: float) -> float | None:
    """The rate that discounts the promised amounts to `value`; None if the value is 0."""
    if value <= 0:
        return None
    times, logs = times[promised > 0], np.log(promised[promised > 0]) - math.log(value)

    def miss(spread: Array) -> tuple[Array, Array]:
        discounted = logs - spread * times
        total = np.logaddexp.reduce(discounted, keepdims=True)
        return -total, np.exp(discounted - total) @ times[:, None]

    gap = float(np.logaddexp.reduce(logs))
    if len(times) == 1:
        return gap / float(times[0])
    ends = np.sort(gap / times[[0, -1]])
    return float(solve_increasing(miss, ends[:1], ends[:1] - 1e-9, ends[1:] + 1e-9)[0])
