"""The watchlist across issuers."""

import datetime
from typing import Any

import numpy as np

from core.analysis.watching import Watch, watch_of
from core.bond.schedule import add_months
from core.common.formatting import Chance, listed, plural, probability, scientific
from core.common.memo import memo
from core.market.watchlist import CAUTION, Implied, WatchlistResult, imply
from core.report.describe import ALERT, Axis, Block, Chart, Figure, Section, Table, Trace
from core.workspace.model import Workspace

TITLE = "Watchlist"
_MOST_CURVES = 8
_CURVE_POINTS = 80
_LOWEST_SHOWN = -8.0
_watch = memo(2)(watch_of)


def _unselected(workspace: Workspace) -> Watch:
    return _watch(workspace.model_copy(update={"watch": workspace.watch.but(selected=(), limit=0.5)}))


def headline(workspace: Workspace) -> Section:
    result, limit = _unselected(workspace).result, workspace.watch.limit
    over = [issuer.name for issuer in result.issuers if issuer.default_probability > limit]
    figures = [
        Figure("Issuers ranked", len(result.issuers), "count", f"as of {result.as_of}"),
        Figure("Past the limit", len(over), "count", f"of {probability(limit)} in a year"),
        Figure("Not computed", len(result.skipped), "count", "listed with the reason" if result.skipped else ""),
    ]
    if result.issuers:
        top = result.issuers[0]
        figures.insert(2, Figure("Highest probability", Chance(top.log10_default_probability), "probability", top.name))
    verdict = f"{listed(over, 6)} {'is' if len(over) == 1 else 'are'}" if over else "no issuer is"
    summary = f"On {result.as_of}, {verdict} past the limit. {CAUTION}"
    return Section(
        TITLE, figures=tuple(figures), summary=summary, warnings=tuple(w for w in result.warnings if w != CAUTION)
    )


def ranking_table(result: WatchlistResult, extra: dict[tuple[str, Any], list[Any]] | None = None, **rest: Any) -> Table:
    extra = extra or {}
    heads: list[Any] = [
        "Issuer",
        ("One-year\nprobability", "probability"),
        ("Distance to\ndefault", "fixed"),
        ("Leverage", "percent"),
        ("Asset\nvolatility", "percent"),
    ]
    rows = (
        (
            i.name,
            Chance(i.log10_default_probability),
            i.distance_to_default,
            i.leverage,
            i.asset_volatility,
            *(column[row] for column in extra.values()),
        )
        for row, i in enumerate(result.issuers)
    )
    return Table.of_rows(TITLE, [*heads, *extra], rows, **rest)


def skipped_table(result: WatchlistResult) -> Table:
    return Table.of_rows(
        "Not computed", ["Issuer", "Reason"], ((issuer.name, issuer.reason) for issuer in result.skipped)
    )


@memo(4)
def _changes(watch: Watch, months: int) -> list[float | None]:
    by_name = {listing.name: listing for listing in watch.listings.values()}
    then = add_months(watch.result.as_of, -months)
    earlier = imply([(by_name[issuer.name], then) for issuer in watch.result.issuers], watch.method)
    return [
        now.default_probability - before.issuer.default_probability if isinstance(before, Implied) else None
        for now, before in zip(watch.result.issuers, earlier, strict=True)
    ]


@memo(2 * _MOST_CURVES)
def _curve(watch: Watch, key: int) -> tuple[np.ndarray, np.ndarray]:
    listing = watch.listings[key]
    span = max((watch.result.as_of - listing.market.dates[0].item()).days, 0)
    step = 7 * max(1, -(-span // (7 * _CURVE_POINTS)))
    days = [watch.result.as_of - datetime.timedelta(back) for back in reversed(range(0, span + 1, step))]
    answers = imply([(listing, day) for day in days], watch.method)
    logs = [
        max(a.issuer.log10_default_probability, _LOWEST_SHOWN) if isinstance(a, Implied) else np.nan for a in answers
    ]
    first = int(np.argmax(np.isfinite(logs)))
    return np.array(days[first:], dtype="datetime64[D]"), np.array(logs[first:])


def _through_time(watch: Watch, keys: list[int], limit: float) -> Chart:
    traces = [
        Trace(watch.listings[key].name, *_curve(watch, key), f"series{i}") for i, key in enumerate(keys[:_MOST_CURVES])
    ]
    known = np.concatenate([trace.x[np.isfinite(trace.y)] for trace in traces])
    if len(known):
        traces.append(Trace("Limit", np.array([known.min(), known.max()]), np.log10([limit, limit]), ALERT, "dashed"))
    note = f"Each point uses only what was known on its date. Values under {scientific(_LOWEST_SHOWN)} are drawn there."
    if len(keys) > _MOST_CURVES:
        note += f" Only {_MOST_CURVES} of the selected issuers are drawn."
    return Chart(
        "One-year default probability through time",
        Axis("Date", "date"),
        Axis("Risk-neutral probability", "probability", log10=True),
        tuple(traces),
        note=note,
    )


def ranking(workspace: Workspace) -> Section:
    watch, inputs = _unselected(workspace), workspace.watch
    result, key_of = watch.result, {listing.name: key for key, listing in watch.listings.items()}
    keys = [key_of[issuer.name] for issuer in result.issuers]
    over = [issuer.default_probability > inputs.limit for issuer in result.issuers]
    extra: dict[tuple[str, Any], list[Any]] = {
        ("Change in\n1 month", "percent"): _changes(watch, 1),
        ("Change in\n3 months", "percent"): _changes(watch, 3),
        ("Alert", "text"): ["Past limit" if past else "" for past in over],
    }
    note = (
        f"Normal model, risk-neutral, at each currency's rate, from the last "
        f"{plural(inputs.window, 'return')}. "
        "Changes are in percentage points. Leverage is the default point over the implied assets."
    )
    blocks: list[Block] = []
    if keys:
        blocks.append(
            ranking_table(
                result, extra, note=note, keys=keys, marks={(row, None): ALERT for row, past in enumerate(over) if past}
            )
        )
    if plotted := [key for key in inputs.selected if key in watch.listings] or keys[:4]:
        blocks.append(_through_time(watch, plotted, inputs.limit))
    if result.skipped:
        blocks.append(skipped_table(result))
    return Section("Ranking", tuple(blocks))
