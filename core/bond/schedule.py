"""From a term sheet to dated payments, accrued interest and the price at a yield."""

import calendar
import datetime
import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated, Literal

from core.bond.case import MAX_PAYMENTS, MAX_YEARS, Payment
from core.common.cases import COUPON_FREQUENCIES, Case, Number, described
from core.common.errors import InputError

DAYS_PER_YEAR = 365.0  # model time is ACT/365, whatever the coupon's day count
DayCount = Literal["30/360", "30E/360", "ACT/ACT", "ACT/365", "ACT/360"]
_DAY_COUNTS = {
    "30/360": "30/360 (bond basis)",
    "30E/360": "30E/360 (Eurobond)",
    "ACT/ACT": "ACT/ACT (ICMA)",
    "ACT/365": "ACT/365 (fixed)",
    "ACT/360": "ACT/360",
}
CouponRate = Annotated[Number, described("Coupon rate", "Per year, on the face value.", "%", ge=0, le=10)]
Frequency = Annotated[
    Literal[1, 2, 4, 12], described("Frequency", "How often a coupon is paid.", choices=COUPON_FREQUENCIES)
]
IssueDate = Annotated[datetime.date, described("Issue date", "Interest runs from this day.")]
ValuationDate = Annotated[datetime.date, described("Valuation date", "The day of the assets and of the price.")]
MaturityDate = Annotated[datetime.date, described("Maturity date", "Coupon dates are counted back from this day.")]
CouponDayCount = Annotated[
    DayCount, described("Day count", "How a coupon and accrued interest are measured.", choices=_DAY_COUNTS)
]


class TermSheet(Case):
    """A fixed-coupon bond. The first period is short if need be, and dates are not moved for holidays."""

    coupon_rate: CouponRate
    frequency: Frequency
    issue_date: IssueDate
    valuation_date: ValuationDate
    maturity_date: MaturityDate
    day_count: CouponDayCount = "30/360"


@dataclass(frozen=True)
class Schedule:
    """The remaining payments. `yield_years` is the time to each as a quoted yield counts it.

    Bare payments do not say when the present period began, so they have no `accrued_interest`.
    """

    payments: tuple[Payment, ...]
    yield_years: tuple[float, ...]
    frequency: int = 1
    accrued_interest: float | None = None
    dates: tuple[datetime.date, ...] = ()

    @classmethod
    def undated(cls, payments: tuple[Payment, ...]) -> "Schedule":
        return cls(payments, tuple(payment.time for payment in payments))

    def value_at_yield(self, face: float, market_yield: float, continuous: bool) -> float:
        """The dirty value, with the yield compounded continuously or as often as coupons are paid."""
        if continuous:
            factors = [math.exp(-market_yield * payment.time) for payment in self.payments]
        else:
            factors = [(1 + market_yield / self.frequency) ** (-self.frequency * years) for years in self.yield_years]
        return face * factors[-1] + sum(p.coupon * factor for p, factor in zip(self.payments, factors, strict=True))

    def collapsed(self, count: int) -> "Schedule":
        """The papers' form: the coupons added up, without interest, on the last date or on the middle and last."""
        size = len(self.payments)
        ends = sorted({math.ceil(size * (part + 1) / count) for part in range(count)})
        payments = tuple(
            Payment(time=self.payments[end - 1].time, coupon=sum(p.coupon for p in self.payments[start:end]))
            for start, end in pairwise([0, *ends])
        )
        yield_years = tuple(self.yield_years[end - 1] for end in ends)
        dates = tuple(self.dates[end - 1] for end in ends) if self.dates else ()
        return Schedule(payments, yield_years, self.frequency, self.accrued_interest, dates)


def _is_month_end(day: datetime.date) -> bool:
    return day.day == calendar.monthrange(day.year, day.month)[1]


def _on_day(day: datetime.date, months: int, number: int) -> datetime.date:
    """Day `number` of another month, or its last if it is shorter."""
    year, month = divmod(12 * day.year + day.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(number, calendar.monthrange(year, month + 1)[1]))


def add_months(day: datetime.date, months: int) -> datetime.date:
    """The same day of another month; the last day of a month stays the last."""
    return _on_day(day, months, 31 if _is_month_end(day) else day.day)


def _coupon_day(sheet: TermSheet) -> int:
    """The day of the month on which coupons fall; 31 stands for the last.

    A maturity at a month's end puts them all at month ends, unless the issue date shows that it is there by chance.
    """
    issue, maturity = sheet.issue_date, sheet.maturity_date
    if not _is_month_end(maturity):
        return maturity.day
    in_coupon_month = (maturity.month - issue.month) % (12 // sheet.frequency) == 0
    return issue.day if in_coupon_month and issue.day >= maturity.day and not _is_month_end(issue) else 31


def _year_fraction(sheet: TermSheet, start: datetime.date, end: datetime.date, period_days: int) -> float:
    if sheet.day_count.startswith("30"):
        first = min(start.day, 30)
        last = min(end.day, 30) if sheet.day_count == "30E/360" or first == 30 else end.day
        return (360 * (end.year - start.year) + 30 * (end.month - start.month) + last - first) / 360
    return (end - start).days / {"ACT/365": 365, "ACT/360": 360}.get(sheet.day_count, period_days * sheet.frequency)


def schedule_of(sheet: TermSheet, face: float) -> Schedule:
    """The payments after the valuation date. One that falls on it counts as paid."""
    today = sheet.valuation_date
    if not 1800 <= today.year <= 9000:
        raise InputError("The valuation date must lie between the years 1800 and 9000.", "valuation_date")
    if sheet.maturity_date <= today:
        raise InputError("The bond has matured: the maturity date must be after the valuation date.", "maturity_date")
    if sheet.issue_date > today:
        raise InputError("The issue date must not be after the valuation date.", "issue_date")
    if (sheet.maturity_date - today).days > MAX_YEARS * DAYS_PER_YEAR:
        raise InputError(f"The maturity must be within {MAX_YEARS} years of the valuation date.", "maturity_date")
    dates, coupon_day = [sheet.maturity_date], _coupon_day(sheet)
    while dates[0] > today:
        dates.insert(0, _on_day(sheet.maturity_date, -len(dates) * 12 // sheet.frequency, coupon_day))
    if len(dates) - 1 > MAX_PAYMENTS:
        raise InputError(
            f"That makes {len(dates) - 1} payments, and at most {MAX_PAYMENTS} are allowed. Lower the frequency.",
            "frequency",
        )
    payments = []
    for start, end in pairwise(dates):
        fraction = _year_fraction(sheet, max(start, sheet.issue_date), end, (end - start).days)
        if start >= sheet.issue_date and sheet.day_count.startswith("30"):
            fraction = 1 / sheet.frequency  # full coupons are equal, also around the end of February
        payments.append(Payment(time=(end - today).days / DAYS_PER_YEAR, coupon=face * sheet.coupon_rate * fraction))
    period_days = (dates[1] - dates[0]).days
    accrued = _year_fraction(sheet, max(dates[0], sheet.issue_date), today, period_days)
    elapsed, whole = (_year_fraction(sheet, dates[0], end, period_days) for end in (today, dates[1]))
    yield_years = tuple((1 - elapsed / whole + index) / sheet.frequency for index in range(len(payments)))
    return Schedule(tuple(payments), yield_years, sheet.frequency, face * sheet.coupon_rate * accrued, tuple(dates[1:]))
