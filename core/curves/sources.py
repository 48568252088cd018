"""The risk-neutral credit curve of each kind of quote."""

import math

from core.common.errors import InputError
from core.curves.cds import bootstrap
from core.curves.credit import CreditCurve
from core.curves.discount import DiscountCurve
from core.curves.quotes import CdsQuote, Credit


def curve_of(credit: Credit, discount: DiscountCurve | float, widening: float = 0.0) -> CreditCurve:
    """The credit's curve, with its spread raised by `widening` (a hazard rises by that over the loss rate).

    A single CDS spread is taken for the five-year quote. `discount` may be a flat rate.
    """
    if credit.cds_curve or credit.cds_spread is not None:
        quotes = credit.cds_curve or (CdsQuote(tenor=5, spread=credit.cds_spread or 0.0),)
        if widening:
            quotes = tuple(quote.model_copy(update={"spread": quote.spread + widening}) for quote in quotes)
        discount = discount if isinstance(discount, DiscountCurve) else DiscountCurve.of(discount)
        try:
            return bootstrap(quotes, credit.recovery, discount)
        except InputError as error:
            raise error.within("cds_curve" if credit.cds_curve else "cds_spread") from None
    extra = widening / (1 - credit.recovery) if credit.recovery < 1 else 0.0
    if points := credit.hazard_curve:
        return CreditCurve(tuple(p.hazard + extra for p in points), tuple(p.time for p in points[:-1]))
    if credit.hazard is not None:
        return CreditCurve((credit.hazard + extra,))
    return CreditCurve((extra - math.log1p(-(credit.one_year_default_probability or 0.0)),))
