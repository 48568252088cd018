"""An asset history derived from market values, for the fit and bond tabs."""

from dataclasses import dataclass, replace

import numpy as np

from core.common.errors import InputError
from core.history.checks import jumps
from core.history.history import Balance, History
from core.importing.panel import Dated
from core.importing.series import Finding
from core.market.listing import OLDEST_BALANCE_SHEET, positive, published, unit_warning
from core.market.merton import asset_paths
from core.numerics.arrays import Array, Dates


@dataclass(frozen=True, eq=False)
class Derivation:
    """`history` holds the implied assets; the rest shows, for each of its dates, what went into them."""

    history: History
    equity: Array
    debt: Array
    balance_sheet_dates: Dates
    volatility: float


def derive_assets(name: str, history: History, equity: Array, debts: Dated, rate: float, lag_days: int) -> Derivation:
    """`equity` is the market value at each of the history's dates; it and `debts` are in whole currency units."""
    periods, debts = history.require_returns()[1], positive(debts)
    sheet = published(debts, history.dates, lag_days)
    keep = (sheet >= 0) & (equity > 0)
    used = history.used[keep][1:] & (np.diff(np.flatnonzero(keep)) == 1)
    if used.sum() < 8:
        raise InputError(
            "Fewer than 8 returns come after a published balance sheet. Give liabilities that cover the dates of the "
            "market values, or shorten the publication lag.",
            "lag_days",
        )
    dates, equity, sheet = history.dates[keep], equity[keep], sheet[keep]
    debt = debts.values[sheet]
    paths = asset_paths(equity[None], debt[None], used[None], np.array([periods]), rate)
    if not paths.converged[0]:
        raise InputError("The asset volatility does not settle. Check that the prices move, and that the units agree.")
    # The jumps that matter are the market value's: a split moves the price, but not price times shares.
    findings = [finding for finding in history.findings if not finding.kind.startswith("Jump")]
    findings += jumps(dates[1:][used], np.diff(np.log(equity))[used], "market_value")
    if not keep.all():
        message = (
            f"Left out {(~keep).sum():,} observations before {dates[0]}, or without a published balance sheet or "
            "share count."
        )
        findings.append(Finding("No balance sheet", message))
    if doubt := unit_warning(name, float(np.median(equity)), float(np.median(debt))):
        findings.append(Finding("Units", doubt, serious=True))
    if (age := int((dates[-1] - debts.dates[sheet[-1]]).astype(int))) > OLDEST_BALANCE_SHEET + lag_days:
        findings.append(Finding("Old balance sheet", f"The latest balance sheet is {age:,} days old.", serious=True))
    assets = replace(
        history,
        kind="assets",
        unit=1.0,
        dates=dates,
        values=paths.assets[0],
        steps=np.append(np.nan, paths.returns[0]),
        used=np.append(False, used),
        gaps=history.gaps[keep],
        latest=Balance(dates[-1].item(), float(paths.assets[0, -1]), float(debt[-1])),
        findings=tuple(findings),
    )
    return Derivation(assets, equity, debt, debts.dates[sheet], float(paths.volatility[0]))
