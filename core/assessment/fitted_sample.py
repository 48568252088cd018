"""Recognises the defaults that the models were fitted on, from digests that reveal nothing of them."""

import hashlib
import json
from functools import cache

import numpy as np

from core.assessment.scale import FOLDER
from core.numerics.arrays import Array, Indices

_FEWEST_MATCHES = 3


def digests(days: Indices, leverage: Array) -> list[str]:
    """Of the year and the leverage, so that other names or another unit change nothing."""
    years = days.astype("datetime64[D]").astype("datetime64[Y]")
    keys = (f"{year} {ratio:.6g}".encode() for year, ratio in zip(years, leverage, strict=True))
    return [hashlib.sha256(key).hexdigest()[:8] for key in keys]


@cache
def _fitted() -> frozenset[str]:
    stored = json.loads((FOLDER / "fitted_defaults.json").read_text(encoding="utf-8"))
    return frozenset(" ".join(stored["digests"]).split())


def fitted_defaults(days: Indices, leverage: Array) -> int:
    """How many of these defaults were fitted; 0 if so few match that it could be chance."""
    matches = int(np.sum([digest in _fitted() for digest in digests(days, leverage)]))
    return matches if matches >= max(_FEWEST_MATCHES, len(days) / 20) else 0
