"""Loadings on one common factor, estimated from asset returns."""

from collections.abc import Sequence

import numpy as np

from core.common.errors import InputError
from core.market.watchlist import Implied

_LEAST_OVERLAP = 20


def factor_loadings(issuers: Sequence[Implied]) -> list[float]:
    """The loadings whose products come closest to the pairwise correlations (principal-axis factoring)."""
    dates, counts = np.unique(np.concatenate([a.dates for a in issuers]), return_counts=True)
    common = dates[counts == len(issuers)]
    if len(issuers) < 2 or len(common) < _LEAST_OVERLAP:
        raise InputError(
            f"Loadings need at least two issuers with {_LEAST_OVERLAP} returns on the same dates. Select others."
        )
    correlations = np.nan_to_num(np.corrcoef([a.returns[np.searchsorted(a.dates, common)] for a in issuers]))
    np.fill_diagonal(correlations, 0)
    shared = np.abs(correlations).max(axis=1)
    for _ in range(200 if len(shared) < 100 else 10):
        sizes, directions = np.linalg.eigh(correlations + np.diag(shared))
        loadings = np.clip(directions[:, -1] * np.sqrt(max(sizes[-1], 0)), -0.99, 0.99)
        shared = loadings**2
    return (loadings * (1 if loadings.sum() >= 0 else -1)).tolist()
