"""The watchlist of a workspace's listed issuers."""

from dataclasses import dataclass, replace

from core.analysis.histories import has_history, unit_doubts
from core.analysis.listings import listing_of
from core.common.errors import InputError, MissingInput
from core.common.progress import checkpoint
from core.market.listing import Listing
from core.market.loadings import factor_loadings
from core.market.watchlist import Implied, Method, SkippedIssuer, WatchlistResult, first_few, imply, rank
from core.workspace.model import BasketRow, Workspace


@dataclass(frozen=True, eq=False)
class Watch:
    """`listings` are by issuer key."""

    listings: dict[int, Listing]
    method: Method
    result: WatchlistResult


def watch_of(workspace: Workspace) -> Watch:
    listings, skipped, names, doubts = {}, [], set[str](), []
    for issuer in filter(has_history, workspace.issuers):
        checkpoint()
        name = f"{issuer.name} ({issuer.key})" if issuer.name in names else issuer.name
        names.add(name)
        try:
            rate = workspace.terms_in(issuer.stated_currency).rate
            listings[issuer.key] = replace(listing_of(issuer, workspace.lag_days), name=name, rate=rate)
            doubts += unit_doubts(issuer)
        except InputError as error:
            skipped.append(SkippedIssuer(name, error.reason))
    if not listings:
        cause = f" {skipped[0].name}: {skipped[0].reason}" if skipped else ""
        raise MissingInput(
            f"The watchlist needs issuers with a market value and liabilities, from the Data tab.{cause}"
        )
    method = Method(workspace.terms.rate, workspace.watch.window, workspace.lag_days)
    result = rank(list(listings.values()), workspace.as_of, method)
    warnings = (*first_few(doubts), *result.warnings)
    return Watch(listings, method, replace(result, skipped=(*result.skipped, *skipped), warnings=warnings))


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
