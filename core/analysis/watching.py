"""The watchlist of a workspace's listed issuers."""

import datetime
from dataclasses import dataclass, replace

from core.analysis.histories import data_inputs, listing_of, unit_doubts
from core.common.errors import InputError, MissingInput
from core.common.memo import memo
from core.common.progress import checkpoint
from core.market.listing import Listing
from core.market.loadings import factor_loadings
from core.market.watchlist import Implied, Method, SkippedIssuer, WatchlistResult, first_few, imply, rank
from core.workspace.model import BasketRow, Issuer, Workspace


@dataclass(frozen=True, eq=False)
class Watch:
    """`listings` are by issuer key."""

    listings: dict[int, Listing]
    method: Method
    result: WatchlistResult


@memo(2)
def _listings(issuers: tuple[Issuer, ...]) -> tuple[dict[int, Listing], tuple[SkippedIssuer, ...], list[str]]:
    listings, skipped, names, doubts = {}, [], set[str](), []
    for issuer in issuers:
        checkpoint()
        name = f"{issuer.name} ({issuer.key})" if issuer.name in names else issuer.name
        names.add(name)
        try:
            listings[issuer.key] = replace(listing_of(issuer), name=name)
            doubts += unit_doubts(issuer)
        except InputError as error:
            skipped.append(SkippedIssuer(name, error.reason))
    return listings, tuple(skipped), first_few(doubts)


def watch_of(workspace: Workspace) -> Watch:
    listings, skipped, doubts = _listings(tuple(data_inputs(issuer) for issuer in workspace.issuers if issuer.source))
    if not listings:
        cause = f" {skipped[0].name}: {skipped[0].reason}" if skipped else ""
        raise MissingInput(
            f"The watchlist needs issuers with a market value and liabilities, from the Data tab.{cause}"
        )
    inputs = workspace.watch
    as_of: datetime.date = inputs.as_of or max(listing.market.dates[-1] for listing in listings.values()).item()
    if not 1800 <= as_of.year <= 9000:
        raise InputError("The date must lie between the years 1800 and 9000.", "as_of")
    method = Method(inputs.rate, inputs.window, inputs.lag_days)
    result = rank(list(listings.values()), as_of, method)
    return Watch(
        listings, method, replace(result, skipped=(*result.skipped, *skipped), warnings=(*doubts, *result.warnings))
    )


def basket_rows(workspace: Workspace) -> tuple[BasketRow, ...]:
    """The selected issuers with their one-year probabilities, and loadings from their asset returns."""
    watch = watch_of(workspace)
    chosen = [(watch.listings[key], watch.result.as_of) for key in workspace.watch.selected if key in watch.listings]
    assessed = [answer for answer in imply(chosen, watch.method) if isinstance(answer, Implied)]
    if not assessed:
        raise InputError("Select the issuers in the watchlist first: click one, and Ctrl-click the others.")
    loadings = [round(rho, 3) for rho in factor_loadings(assessed)] if len(assessed) > 1 else [None]
    return tuple(
        BasketRow(
            name=a.issuer.name,
            source="one_year_default_probability",
            quote=float(f"{a.issuer.default_probability:.4g}"),
            rho=rho,
        )
        for a, rho in zip(assessed, loadings, strict=True)
    )
