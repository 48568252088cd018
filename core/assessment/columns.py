"""A table's columns as users fill them: with blanks, junk and dates in any form."""

import re
import warnings
from typing import Any

import numpy as np
import pandas as pd

from core.common.errors import InputError
from core.common.formatting import listed
from core.common.progress import checkpoint
from core.numerics.arrays import Array, Dates, Indices, Mask

_YEAR_FIRST = re.compile(r"(\d{4})[-/.]?(\d\d)[-/.]?(\d\d)(?:$|[ T]|\.0$)")
_YEAR_ALONE = re.compile(r"(\d{4})(?:\.0)?")
_NO_DATE = np.datetime64("NaT", "D")


def require(table: pd.DataFrame, names: tuple[str, ...]) -> None:
    if not isinstance(table, pd.DataFrame):
        raise InputError("Give a pandas DataFrame with a row for each issuer and date.", "table")
    if missing := [name for name in names if name not in table.columns]:
        found = listed([str(name) for name in table.columns], 15) or "none"
        raise InputError(f"The table lacks {listed(missing)}. Add or rename a column; its columns are {found}.")


def column(table: pd.DataFrame, name: str) -> pd.Series:
    found = table[name]
    if isinstance(found, pd.DataFrame):
        raise InputError(f"Several columns are called {name}. Keep one of them.")
    return found


def blank(cells: pd.Series) -> Mask:
    if pd.api.types.is_numeric_dtype(cells):
        return cells.isna().to_numpy()
    return blank_codes(*pd.factorize(cells))


def blank_codes(codes: Indices, distinct: pd.Index) -> Mask:
    """The same, of a column that is factorised already."""
    return np.array([*(not str(cell).strip() for cell in distinct.tolist()), True])[codes]


def numbers(table: pd.DataFrame, name: str) -> Array:
    """NaN for all that is not a finite number, and for a column that is not there."""
    if name not in table.columns:
        return np.full(len(table), np.nan)
    values = pd.to_numeric(column(table, name), errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    return np.where(np.isfinite(values), values, np.nan)


def _date(cell: Any) -> np.datetime64:
    text = str(cell).strip()
    try:
        if parts := _YEAR_FIRST.match(text):
            return np.datetime64("-".join(parts.groups()), "D")
        if year := _YEAR_ALONE.fullmatch(text):
            return np.datetime64(f"{year[1]}-12-31", "D")
        if not re.search(r"(?<!\d)(19|20)\d\d(?!\d)", text):  # pandas would supply a year, or read "today"
            return _NO_DATE
        checkpoint()
        with warnings.catch_warnings(action="ignore"):
            orders = (False,) if text[:4].isdigit() else (False, True)
            readings = {pd.to_datetime(text, dayfirst=order).date() for order in orders}
    except (ValueError, OverflowError):
        return _NO_DATE
    return np.datetime64(readings.pop(), "D") if len(readings) == 1 else _NO_DATE


def dates(cells: pd.Series) -> Dates:
    """NaT where a cell is no date, or could be two. Each is read alone, so that no other row can change it."""
    codes, distinct = pd.factorize(cells)
    return np.array([*map(_date, distinct.tolist()), _NO_DATE], dtype="datetime64[D]")[codes]
