"""A bond case in the engine's units: present values, as shares of today's assets.

This removes the currency unit and the yield curve from everything that follows.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from core.bond.case import BondCase
from core.common.errors import InputError
from core.common.formatting import percent
from core.curves.discount import DiscountCurve
from core.distributions.base import Distribution
from core.distributions.horizon import real_world, risk_neutral

_VOLATILITY_RANGE = (1e-6, 10.0)
_LEVERAGE_RANGE = (1e-30, 1e12)


class Terms:
    """`claims[i]` is what the bond is owed at date i; `other` is the other liabilities, the same on each."""

    def __init__(self, case: BondCase) -> None:
        self.case = case
        self.times = np.array([payment.time for payment in case.payments])
        # Rounded so that equal periods share one law.
        self.intervals: list[float] = np.maximum(np.diff(self.times, prepend=0).round(12), 1e-12).tolist()
        self.interest = DiscountCurve.of(case).integral(self.times)
        self.unit = np.exp(-self.interest) / case.assets
        self.coupons = np.array([payment.coupon for payment in case.payments]) * self.unit
        self.claims = self.coupons + case.face * self.unit
        self.promised = np.append(self.coupons[:-1], self.claims[-1])
        self.other = case.other_liabilities / case.assets
        self._check_range()

    def _check_range(self) -> None:
        if not _LEVERAGE_RANGE[0] < self.promised.sum() + self.other < _LEVERAGE_RANGE[1]:
            raise InputError("The debt is out of all proportion to the assets. Give both in the same unit.", "assets")
        model = self.case.model
        try:
            with np.errstate(all="ignore"):
                year = real_world(model, 1.0).moments()
            volatility, drift = year.sd, year.mean
        except (OverflowError, ZeroDivisionError):
            volatility = drift = math.nan
        if not (_VOLATILITY_RANGE[0] <= volatility <= _VOLATILITY_RANGE[1] and abs(drift) < 100):
            implied = f"a volatility of {percent(volatility, 4)} and a mean log return of {percent(drift, 0)} a year"
            raise InputError(
                f"The model implies {implied if math.isfinite(volatility + drift) else 'figures too large to state'}, "
                "which is outside what can be analysed (volatility 0.0001% to 1,000%). Parameters are decimals per "
                "period: check them and the periods per year.",
                "model",
            )

    def _steps(self, law_over: Callable[[float], Distribution]) -> list[Distribution]:
        laws = {years: law_over(years) for years in set(self.intervals)}
        return [laws[years] for years in self.intervals]

    @cached_property
    def risk_neutral_steps(self) -> list[Distribution]:
        """The law of the change in log discounted assets over each interval."""
        return self._steps(lambda years: risk_neutral(self.case.model, years, 0.0))

    @cached_property
    def real_world_steps(self) -> list[Distribution]:
        """Not discounted, so that equal periods share one law on any curve: add `interest` to the levels instead."""
        return self._steps(lambda years: real_world(self.case.model, years))

    def recovery_pieces(self, date: int) -> list[tuple[float, float]]:
        """The bond's recovery at a date, as a sum of slope * max(assets - strike, 0) over (slope, strike)."""
        kept, claim, other = 1 - self.case.default_cost, float(self.claims[date]), self.other
        if kept == 0:
            return []
        if self.case.rank == "equal" or other == 0:
            return [(kept * claim / (claim + other), 0.0)]
        if self.case.rank == "subordinated":
            return [(kept, other / kept)]
        return [(kept, 0.0), (-kept, claim / kept), (kept, (claim + other) / kept)]
