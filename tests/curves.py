"""Yield curves for the tests, and discount factors that share nothing with the engines."""

import numpy as np

from tests.support import reference

VALUES = reference("value_cases")
TREASURY = VALUES["us_treasury_2023_06_30_five_year"]["case"]["curve"]
_TENORS, _ZEROS = [0.3, 1.0, 2.2, 4.0, 7.0, 200.0], [0.005, 0.02, 0.06, 0.085, 0.06, 0.06]
HUMPED = {"zero_rates": [{"tenor": min(tenor, 100), "rate": rate} for tenor, rate in zip(_TENORS, _ZEROS, strict=True)]}
KINKS = _TENORS[:-1]


def humped_discount(times):
    return np.exp(-np.interp(times, [0, *_TENORS], [0, *np.multiply(_TENORS, _ZEROS)]))


def on_curve(case, curve):
    return {**{key: value for key, value in case.items() if key != "rate"}, "curve": curve}


def level_curve(rate):
    """A flat rate, written with several tenors so that it takes a curve's path through the engines."""
    return {"zero_rates": [{"tenor": tenor, "rate": rate} for tenor in (0.4, 1.7, 3.0, 4.5)]}
