"""Runs in FinancePy's own environment. Prints the warm time and the spread for each size of basket."""

import json
import sys
import timeit

import numpy as np
from financepy.market.curves.cds_curve import CDSCurve
from financepy.market.curves.flat_discount_curve import FlatDiscountCurve
from financepy.products.credit.cds_basket import CDSBasket
from financepy.utils.calendar import BusDayAdjustTypes
from financepy.utils.date import Date
from financepy.utils.day_count import DayCountTypes

basket, sizes = json.loads(sys.argv[1])
today = Date(20, 3, 2025)
discounting = FlatDiscountCurve(today, basket["rate"])
curve = CDSCurve(today, [], discounting, basket["recovery"])
curve._times = np.linspace(0, 10, 11)
curve._qs = np.exp(-basket["hazard"] * curve._times)
swap = CDSBasket(today, today.add_years(5), accrual_dc_type=DayCountTypes.ACT_365F, bd_type=BusDayAdjustTypes.NONE)


def spread(size):
    return swap.value_1f_gaussian_homo(today, 1, [curve] * size, np.full(size, basket["rho"]), discounting)[3]


print(
    json.dumps([(min(timeit.repeat(lambda s=size: spread(s), number=1, repeat=200)), spread(size)) for size in sizes])
)
