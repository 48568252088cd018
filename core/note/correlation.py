"""The fair coupon across loadings and alphas: the 2011 paper's Figure 3 and Tables 1 to 3, for any basket."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.common.errors import InputError
from core.common.progress import counted
from core.note.basket import Basket
from core.note.case import NoteCase
from core.note.exact import price_basket
from core.numerics.arrays import Array

PAPER_RHOS = tuple(step / 10 for step in range(-9, 10))
PAPER_ALPHAS = (0.0, 0.5, 1.0)


@dataclass(frozen=True, eq=False)
class CouponTable:
    """`coupons` is (rho, alpha); NaN marks a combination with no fair coupon."""

    k: int
    rhos: Sequence[float]
    alphas: Sequence[float]
    without_issuer: Array
    coupons: Array


def coupon_table(
    case: NoteCase, k: int, rhos: Sequence[float] = PAPER_RHOS, alphas: Sequence[float] = PAPER_ALPHAS
) -> CouponTable:
    """Every name takes each rho in turn, whatever its own loading. After past defaults, k counts the further ones."""
    basket = Basket.of(case)
    without, coupons = np.full(len(rhos), np.nan), np.full((len(rhos), len(alphas)), np.nan)
    for row, rho in enumerate(counted(rhos)):
        for column, alpha in enumerate(alphas):
            try:
                varied = basket.case.but(k=k, alpha=alpha)
                loadings = np.append(np.full(len(varied.names), rho), varied.issuer_loading)
                result = price_basket(replace(basket, case=varied, loadings=loadings))
            except InputError:
                continue
            without[row], coupons[row, column] = result.fair_coupon_without_issuer, result.fair_coupon
    return CouponTable(k, rhos, alphas, without, coupons)
