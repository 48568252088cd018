"""A column of dates. Day-first or month-first is decided from the whole column."""

import datetime
from dataclasses import dataclass

import numpy as np

from core.errors import Ambiguity, Answer
from core.importing.choices import DateOrder
from core.importing.date_forms import DateForm, Span, date_forms
from core.importing.shapes import Shapes
from core.numerics.arrays import Dates, Indices

_NO_DATE = np.datetime64("NaT", "D")
_SERIAL_ZERO = np.datetime64("1899-12-30")
_SERIAL_RANGE = (10_000, 73_050)  # 1927 to 2099
_BARE_YEARS = (1800, 2200)
_CENTURY_PIVOT = 50  # two-digit years run from 1950 to 2049
_ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first", "year-first")


@dataclass(frozen=True, eq=False)
class DateColumn:
    """`order` is set where the writing needed one. `rival` is another order that fits as well, if there is one."""

    dates: Dates
    order: DateOrder | None = None
    by_spacing: bool = False
    rivals: tuple[tuple[DateOrder, Dates], ...] = ()

    def require_settled(self, shapes: Shapes) -> None:
        if not self.rivals or not self.order:
            return
        readings = ((self.order, self.dates), *self.rivals)
        differing = int(np.argmax((self.dates != self.rivals[0][1]) & ~np.isnat(self.dates)))
        answers = tuple(Answer(order, _spelled(dates[differing].item())) for order, dates in readings)
        question = f"The file does not show the order of its dates. Which day is '{shapes.cells[differing].strip()}'?"
        raise Ambiguity(question, "date_order", answers)


def _spelled(day: datetime.date | None) -> str:
    months = "January February March April May June July August September October November December"
    return f"{day.day} {months.split()[day.month - 1]} {day.year}" if day else "no date"


def _number(digits: Indices, span: Span) -> Indices:
    return digits[:, span[0] : span[1]] @ 10 ** np.arange(span[1] - span[0] - 1, -1, -1)


def _apply(form: DateForm, digits: Indices, bare: bool) -> Dates:
    """`bare` cells are plain numbers, which count as dates only in a believable range."""
    year = _number(digits, form.year)
    if form.serial:
        return np.where((year >= _SERIAL_RANGE[0]) & (year <= _SERIAL_RANGE[1]), _SERIAL_ZERO + year, _NO_DATE)
    if form.year[1] - form.year[0] == 2:
        year = year + np.where(year < _CENTURY_PIVOT, 2000, 1900)
    month = (np.full(len(year), form.month) if isinstance(form.month, int) else _number(digits, form.month)) * max(
        form.period, 1
    )
    first_year, last_year = _BARE_YEARS if bare or form.period else (1, 9999)
    valid = (month >= 1) & (month <= 12) & (year >= first_year) & (year <= last_year)
    this_month = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    last = (this_month + 1).astype("datetime64[D]") - 1
    if form.day is None:
        return np.where(valid, last, _NO_DATE)
    day = _number(digits, form.day)
    dates = this_month.astype("datetime64[D]") + (day - 1)
    return np.where(valid & (day >= 1) & (dates <= last), dates, _NO_DATE)


def irregularity(dates: Dates) -> float:
    """The share of steps that break the column's usual direction or length."""
    steps = np.diff(dates[~np.isnat(dates)]).astype(float)
    steps = steps[steps != 0]
    if len(steps) < 2:
        return 0.0
    ratio = steps / np.sort(steps)[len(steps) // 2]
    short = np.abs(np.median(steps)) < 2
    return float(np.mean((ratio < 0.8) | (ratio > (5.5 if short else 1.25))))


def read_dates(shapes: Shapes, order: DateOrder | None = None) -> DateColumn:
    """NaT where a cell is no date."""
    fixed = np.full(len(shapes.codes), _NO_DATE)
    readings: dict[DateOrder, Dates] = {}
    for shape, positions in shapes.groups():
        forms = date_forms(shape)
        digits = shapes.digits(positions) if forms else positions
        for form in forms:
            dates = _apply(form, digits, bare=not shape.strip().strip("9.,"))
            if form.order in _ORDERS:
                key = _ORDERS[_ORDERS.index(form.order)]
                readings.setdefault(key, np.full(len(fixed), _NO_DATE))[positions] = dates
            else:
                fixed[positions] = dates
                if not np.isnat(dates).any():
                    break
    gained = {key: np.count_nonzero(np.isnat(fixed) & ~np.isnat(dates)) for key, dates in readings.items()}
    if not any(gained.values()):
        return DateColumn(fixed)
    readings = {key: np.where(np.isnat(fixed), readings[key], fixed) for key in _ORDERS if key in readings}
    if order:
        return DateColumn(readings.get(order, fixed), order)
    fitting = [key for key in readings if gained[key] == max(gained.values())]
    if len(fitting) > 1 and "year-first" in fitting and irregularity(readings["year-first"]) > 0.2:
        fitting.remove("year-first")  # rare enough to need a regular column in its favour
    best, *others = sorted(fitting, key=lambda key: irregularity(readings[key]))
    others = [key for key in others if not np.array_equal(readings[key], readings[best], equal_nan=True)]
    rivals = [key for key in others if not _clearly_worse(readings[key], readings[best])]
    return DateColumn(readings[best], best, len(rivals) < len(others), tuple((key, readings[key]) for key in rivals))


def _clearly_worse(rival: Dates, best: Dates) -> bool:
    """Evenly spaced dates, read the wrong way round, come in bursts with leaps between them."""
    if len(np.unique(best)) <= 13:  # twelve days in a row and twelve months in a row look alike
        return False
    return irregularity(best) <= 0.02 < irregularity(rival) or irregularity(rival) > 2 * irregularity(best) + 0.2
