"""Lines that are named for a loss, which some statements write without its minus sign."""

import re

import numpy as np

from core.importing import headers
from core.importing.items import Item
from core.numerics.arrays import Array

_SIGNED: tuple[Item, ...] = ("net_income", "ebit", "retained_earnings", "equity")
_LOSS, _GAIN = re.compile(r"\b(loss|deficit)\b"), re.compile(r"\b(income|profit|earnings|equity)\b")


def is_a_bare_loss(item: Item, label: str, values: Array) -> bool:
    """Whether its positive figures are losses: none is negative, or the label has the gain in brackets."""
    outside = headers.bare(label).partition(" attributable ")[0]
    if item not in _SIGNED or not _LOSS.search(outside) or _GAIN.search(outside):
        return False
    return bool(re.search(r"(?i)(loss|deficit)\W*\((income|profit|earnings|equity)\)", label)) or not np.any(values < 0)
