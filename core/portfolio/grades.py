"""The rating scale, for whole columns of probabilities."""

import numpy as np
import pandas as pd

from core.assessment import scale
from core.numerics.arrays import Array, Indices
from core.portfolio.case import GRADES


def notches(probability: Array) -> Indices:
    """Each grade's place in `GRADES`, where default comes last."""
    return np.searchsorted(scale.BOUNDARIES, probability, side="right") + (probability == 1)


def grades(probability: Array) -> pd.Categorical:
    return pd.Categorical.from_codes(notches(probability), GRADES, ordered=True)


def downgraded(probability: Array, steps: int) -> Array:
    """Each keeps its place within its grade, so a rating lands on a rating's rate. 0 and anything past ccc stay."""
    logs, places = np.log(list(scale.RATES.values())), np.arange(len(scale.RATES))
    place = np.interp(np.log(np.maximum(probability, 1e-300)), logs, places)
    return np.where(probability > 0, np.maximum(np.exp(np.interp(place + steps, places, logs)), probability), 0.0)
