"""Prints the stabilised fit's table in docs/validation.md: python -m tests.tools.stabilised BANKS.csv

The file has the columns issuer, date and total_assets, by quarter. Every other bank was used to choose the priors.
"""

import math
import sys

import numpy as np
import pandas as pd

from core.distributions.horizon import over_periods
from core.fitting.fit import estimate
from tests.tools.validation import table

FITTED, JUDGED, STRIDE = 24, 12, 4
ONE_SIDED = 0.9  # of the lean: the thinner tail's scale is then under an eighth of the other's
FITS = {
    "Normal": ("normal", "likelihood"),
    "Variance Gamma, likelihood": ("variance_gamma", "likelihood"),
    "Variance Gamma, stabilised": ("variance_gamma", "stabilised"),
}


def judged(window, kind, method):
    """Whether the fit is one-sided, the shares of later returns under two quantiles, and their mean log density."""
    model, later = estimate(kind, window[:FITTED], 4, method).model, window[FITTED:]
    law = over_periods(model)
    lean = model.theta * math.sqrt(model.nu) / law.moments().sd if kind == "variance_gamma" else 0
    ranks = law.cdf(later)
    return abs(lean) > ONE_SIDED, np.mean(ranks < 0.001), np.mean(ranks < 0.01), law.log_density(later).mean()


def rows(windows):
    found = {label: np.array([judged(window, *how) for window in windows]) for label, how in FITS.items()}
    for label, figures in found.items():
        one_sided, rare, unusual = figures[:, :3].mean(axis=0)
        ahead = "" if label == "Normal" else f"{np.mean(figures[:, 3] > found['Normal'][:, 3]):.0%}"
        yield label, f"{one_sided:.0%}", f"{rare:.2%}", f"{unusual:.2%}", f"{np.median(figures[:, 3]):.3f}", ahead


if __name__ == "__main__":
    panel, size = pd.read_csv(sys.argv[1]).sort_values(["issuer", "date"]), FITTED + JUDGED
    banks = [np.diff(np.log(bank.total_assets.to_numpy())) for _, bank in panel.groupby("issuer") if len(bank) > size]
    samples = {
        "Other half, first window": [returns[:size] for returns in banks[1::2]],
        **{
            name: [returns[at : at + size] for returns in half for at in range(0, len(returns) - size + 1, STRIDE)]
            for name, half in (("Other half, every year", banks[1::2]), ("Tuning half, every year", banks[::2]))
        },
    }
    for name, windows in samples.items():
        heads = ["One-sided", "Under 0.1% quantile", "Under 1% quantile", "Median log score", "Beats Normal"]
        table([f"{name}: {len(windows):,} fits", *heads], rows(windows))
