"""One series out of a table. Every row that is left out or merged is listed."""

from pathlib import PurePath

import numpy as np

from core.errors import Ambiguity, Answer, InputError
from core.formatting import listed, plural
from core.importing import headers
from core.importing.choices import NO_COLUMN, RETURNS, ImportChoices, SeriesKind
from core.importing.layout import Column, cell_kind
from core.importing.series import Finding, Series
from core.importing.shapes import trimmed
from core.importing.table import NotInTable, Numbers, Table
from core.numerics.arrays import Array, Dates, Indices, Mask

_KINDS: dict[headers.Role, SeriesKind] = {
    "log_returns": "log_returns",
    "assets": "assets",
    "market_value": "market_value",
    "adjusted_close": "share_price",
    "close": "share_price",
    "returns": "simple_returns",
}
# Vendors whose files never state their unit: Compustat, and the FDIC.
_VENDOR_UNITS = {"at": 1e6, "atq": 1e6, "ASSET": 1e3}


def candidate_columns(table: Table, choices: ImportChoices, by_label: bool, returns: bool = False) -> list[Column]:
    """The columns that the choices could mean. `by_label`: the issuer is a header, not a value in a column."""
    columns = table.named(choices.column, "column") if choices.column else list(table.value_columns)
    if choices.issuer and by_label:
        own = table.named(choices.issuer, "issuer")
        columns = [column for column in columns if column in own]
        if not columns:
            raise NotInTable(f"'{choices.issuer}' has no column '{choices.column}'. Choose another.", "column")
    if choices.column:
        return [column for column in columns if column.numeric] or columns
    roles: tuple[headers.Role, ...] = ("log_returns", "returns") if returns else headers.DEFAULT_ROLES
    return next(filter(None, (table.with_role(role, columns) for role in roles)), columns)


def _only(table: Table, columns: list[Column]) -> Column:
    if len(columns) == 1:
        return columns[0]
    rows = np.flatnonzero(~np.isnat(table.date_column.dates))[:50]
    examples = (
        next((trimmed(c) for c in table.cells[rows, column.index] if cell_kind(c) == "number"), "")
        for column in columns
    )
    answers = tuple(Answer(column.name, example) for column, example in zip(columns, examples, strict=True))
    noun = "rows" if table.layout.grid.flipped else "columns"
    raise Ambiguity(f"{len(columns):,} {noun} could hold the history. Which one?", "column", answers)


def _quoted(table: Table, rows: Indices, column: int) -> str:
    texts = {table.address(row, column): trimmed(table.cells[row, column])[:30] for row in rows[:5]}
    shown = [f"{address} ('{text}')" if text else address for address, text in texts.items()]
    return listed(shown + [""] * (len(rows) - len(shown)), 5)


def _until_next_table(table: Table, column: Column, numbers: Numbers, findings: list[Finding]) -> Indices:
    """The rows down to any new header in the column, which starts a table about something else."""
    dated = ~np.isnat(table.date_column.dates)
    for row in np.flatnonzero(numbers.unreadable & ~dated)[:1000].tolist():
        text = trimmed(table.cells[row, column.index])
        after_break = not any(map(trimmed, table.cells[row - 1])) or headers.date_rank(
            table.cells[row, table.layout.date_column or 0]
        )
        if text not in column.labels and after_break and dated[row:].any() and dated[:row].any():
            message = (
                f"Another table seems to start at {table.address(row, column.index)} ('{text[:30]}'), and was not read."
            )
            findings.append(Finding("Second table", f"{message} To read it, make that the header row.", serious=True))
            return np.arange(row)
    return np.arange(len(dated))


def _usable(table: Table, column: Column, numbers: Numbers, rows: Indices, findings: list[Finding]) -> Indices:
    """The rows that have both a date and a number."""
    dates = table.date_column.dates
    dated, filled = ~np.isnat(dates[rows]), ~np.isnan(numbers.values[rows])
    usable, undated, unreadable = rows[dated & filled], rows[~dated & filled], rows[dated & numbers.unreadable[rows]]
    if len(undated):
        cells = _quoted(table, undated, table.layout.date_column or 0)
        if len(undated) > 3 + len(usable) / 4:
            raise InputError(
                f"{plural(len(undated), 'row')} have no readable date: {cells}. Correct them, or the date order."
            )
        message = f"Left out {plural(len(undated), 'row')} with a number but no readable date: {cells}."
        findings.append(Finding("No date", message, serious=True))
    if len(unreadable):
        cells = _quoted(table, unreadable, column.index)
        if len(unreadable) > 3 + len(usable) / 4 or not len(usable):
            raise InputError(
                f"{plural(len(unreadable), 'cell')} are not numbers: {cells}. Correct them, or the decimal mark."
            )
        message = f"Left out {plural(len(unreadable), 'cell')} that could not be read as a number: {cells}."
        findings.append(Finding("Not a number", message, dates[unreadable], serious=True))
    if not len(usable):
        raise NotInTable(f"'{column.name}' has no values. Choose another.", "column")
    blank = rows[dated & ~filled & ~numbers.unreadable[rows]]
    if len(blank) and table.layout.date_column is not None:
        message = f"{plural(len(blank), 'dated row')} had no value: {_quoted(table, blank, column.index)}."
        findings.append(Finding("Missing values", message, dates[blank]))
    return usable


def _check_overflow(table: Table, rows: Indices) -> None:
    """An unquoted 1,234.5 in a comma-separated file spills into a column that has no header."""
    layout = table.layout
    last = max((column.index for column in layout.columns if column.labels), default=None)
    if layout.grid.separator != "," or layout.grid.flipped or last is None or last + 1 >= table.cells.shape[1]:
        return
    spilled = next(
        (row for row in rows[table.cells[rows, last + 1] != ""] if cell_kind(table.cells[row, last + 1]) == "number"),
        None,
    )
    if spilled is not None:
        raise InputError(
            f"Line {layout.first_row + spilled + 1} has more numbers than the header has names, as when 1,234.5 is "
            "written without quotation marks between commas. Save the file as XLSX or with semicolons, or name "
            "every column."
        )


def _one_per_date(
    table: Table, column: Column, values: Array, rows: Indices, keep: str | None, findings: list[Finding]
) -> Indices:
    """The rows in date order. Equal repeats merge; for different ones, `keep` says which row of the file counts."""
    dates = table.date_column.dates
    rows = rows[np.argsort(dates[rows], kind="stable")]
    repeated = dates[rows[1:]] == dates[rows[:-1]]
    if not repeated.any():
        return rows
    clashes = np.flatnonzero(repeated & (values[rows[1:]] != values[rows[:-1]]))
    clashing = np.unique(dates[rows[clashes]])
    if len(clashes) and keep is None:
        ends = rows[dates[rows] == clashing[0]][[0, -1]]
        answers = tuple(
            Answer(which, _quoted(table, ends[[i]], column.index)) for i, which in enumerate(("first", "last"))
        )
        more = f", and so have {plural(len(clashing) - 1, 'other date')}" if len(clashing) > 1 else ""
        raise Ambiguity(f"{clashing[0]} has different values{more}. Which row counts?", "duplicates", answers)
    if len(clashes):
        message = f"{plural(len(clashing), 'date')} had different values; the {keep} row of each was kept."
        findings.append(Finding("Conflicting dates", message, clashing, serious=True))
    if len(equal := np.setdiff1d(dates[rows[1:][repeated]], clashing)):
        findings.append(Finding("Repeated dates", f"Merged equal rows on {plural(len(equal), 'date')}.", equal))
    return rows[np.append(~repeated, True) if keep == "last" else np.append(True, ~repeated)]


def _companion(table: Table, column: Column, choices: ImportChoices, role: headers.Role, guess: bool) -> Column | None:
    """The liabilities or equity column that goes with the values."""
    wanted = getattr(choices, f"{role}_column")
    if wanted:
        return table.named(wanted, f"{role}_column")[0]
    if wanted == NO_COLUMN or not guess:
        return None
    others = [other for other in table.value_columns if other is not column]
    found = table.with_role(role, others)
    if len(found) > 1:  # a column for each issuer: take the one under the same name
        found = [other for other in found if set(other.labels) & set(column.labels)]
    return found[0] if len(found) == 1 else None


def _kinds_named(labels: tuple[str, ...]) -> list[SeriesKind]:
    return list(
        dict.fromkeys(kind for role, kind in _KINDS.items() if any(headers.match(text, role) for text in labels))
    )


def _kind(table: Table, column: Column, numbers: Numbers, values: Array, file_name: str) -> SeriesKind | None:
    """From the header; failing that from the sheet's name, the title or the file's name, if it names just one."""
    kind = next(iter(_kinds_named(column.labels)), None)
    if kind in RETURNS:
        return kind
    if any(map(headers.is_rate, column.labels)) or any(form.percent for form in numbers.forms):
        return "rate"
    if kind is None and (np.mean(values < 0) > 0.1 or headers.is_rate(table.layout.grid.sheet or "")):
        return "rate"
    if kind in (None, "share_price") and "yield" in headers.words(file_name):
        return "rate"
    elsewhere = (_kinds_named((text,)) for text in (table.layout.grid.sheet or "", table.layout.title, file_name))
    named = next(filter(None, elsewhere), list[SeriesKind]())
    return kind or (named[0] if len(named) == 1 else None)


def extract(table: Table, choices: ImportChoices, file_name: str, returns: bool = False) -> Series:
    """The series that the choices pick from the table."""
    layout, findings = table.layout, list[Finding]()
    own = table.issuer_rows(choices.issuer)
    column = _only(table, candidate_columns(table, choices, by_label=own is None, returns=returns))
    dates, numbers = table.settled_dates(), table.numbers(column)
    rows = own[2] if own else _until_next_table(table, column, numbers, findings)
    if own and len(stray := np.flatnonzero(np.isnat(dates) & ~np.isnan(numbers.values))):
        rows = np.union1d(rows, stray[table.cells[stray, own[0].index] == own[1]])
    usable = _usable(table, column, numbers, rows, findings)
    _check_overflow(table, usable)
    kept = _one_per_date(table, column, numbers.values, usable, choices.duplicates, findings)
    values = numbers.values[kept]
    if column.name == "PRC" and (values < 0).any():
        message = "CRSP writes a bid-ask average as a negative price; the signs were dropped."
        findings.append(Finding("Negative prices", message, dates[kept][values < 0]))
        values = np.abs(values)
    if numbers.finding:
        findings.append(numbers.finding)
    if table.date_column.by_spacing:
        message = f"The dates were read {table.date_column.order}, because only then are they evenly spaced."
        findings.append(Finding("Date order", message))

    stem = PurePath(file_name).stem
    kind = _kind(table, column, numbers, values, stem)
    debts = _companion(table, column, choices, "liabilities", guess=kind in ("assets", "market_value"))
    equity = None if debts else _companion(table, column, choices, "equity", guess=kind == "assets")
    liabilities = (
        table.numbers(debts).values[kept] if debts else values - table.numbers(equity).values[kept] if equity else None
    )
    hints = (" ".join(column.labels), layout.title, stem)
    currencies = [*(form.currency for form in numbers.forms), *map(headers.currency_in, hints)]
    units = [*map(headers.unit_in, hints), _VENDOR_UNITS.get(column.name)]
    in_full = kind == "share_price" or any(form.power for form in numbers.forms)
    resolved = {
        "sheet": layout.grid.sheet,
        "column": column.name,
        "issuer": own[1] if own else choices.issuer,
        "issuer_column": own[0].name if own else None,
        "date_column": next((c.name for c in layout.columns if c.index == layout.date_column), None),
        "liabilities_column": debts.name if debts else None,
        "equity_column": equity.name if equity else None,
        "header_row": layout.first_row,
        "orientation": "across" if layout.grid.flipped else "down",
        "decimal": numbers.decimal,
        "date_order": table.date_column.order,
        "separator": layout.grid.separator,
        "encoding": layout.grid.encoding,
    }
    return Series(
        name=own[1] if own else _issuer_name(table, column, stem),
        dates=dates[kept],
        values=values,
        liabilities=liabilities,
        blank_dates=_blank_dates(dates[rows], np.isnan(numbers.values[rows]), dates[kept]),
        dated=layout.date_column is not None,
        in_percent=any(form.percent for form in numbers.forms) or "%" in column.name,
        kind=kind,
        currency=next(filter(None, currencies), None),
        unit=None if in_full else next(filter(None, units), None),
        choices=choices.model_copy(update=resolved),
        findings=tuple(findings),
    )


def _blank_dates(dates: Dates, blank: Mask, kept: Dates) -> Dates:
    candidates = np.unique(dates[blank & ~np.isnat(dates)])
    return candidates[kept[np.minimum(np.searchsorted(kept, candidates), len(kept) - 1)] != candidates]


def _issuer_name(table: Table, column: Column, stem: str) -> str:
    """From a name column, else from a header that is not just the name of a quantity, else from the file's name."""
    if table.sole_issuer and not table.sole_issuer.isdigit():
        return table.sole_issuer
    if len(table.value_columns) > 1:
        for label in column.labels:
            quantity = any(headers.match(label, role) for role in (*_KINDS, "liabilities", "equity"))
            if not quantity and not headers.unit_in(label) and len(label) <= 40:
                return label
    return " ".join(stem.replace("_", " ").split()) or "Issuer"
