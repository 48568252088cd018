"""Regular payment times, for an instrument that is given by its maturity in years."""

import math

import numpy as np

from core.numerics.arrays import Array


def payment_times(maturity: float, per_year: int) -> Array:
    """Counted back from maturity, so that only the first period can be short."""
    count = max(1, math.ceil(maturity * per_year - 1e-9))
    return maturity - np.arange(count - 1, -1, -1) / per_year
