"""The exact price: each leg is an integral over time and the common factor."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from core.common.progress import checkpoint
from core.note.basket import Basket, Legs, note_result
from core.note.case import NoteCase
from core.note.defaults import ended_result
from core.note.factor import Barriers, plan
from core.note.results import NoteResult
from core.note.timeline import Timeline, first_timeline
from core.numerics.arrays import Array, Mask
from core.numerics.quadrature import legendre_transform

NAMES, ISSUER = slice(None, -1), slice(-1, None)
_TOLERANCE = 5e-8
_DENSITY_WEIGHT = 0.03
_TIMES_AT_ONCE = 96
_MAX_HALVINGS = 22
_BLOCK = 15_000  # numbers in a working array: small enough to stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Profile:
    """The note through time. Each pair of rows is (with, without) issuer risk.

    `alive` is the chance that the note still runs; `triggers` the density of its ending by the k-th default, and
    `recoveries` that density weighted by the recovery; `issuer_defaults` the density of its ending by the issuer.
    """

    timeline: Timeline
    alive: Array
    triggers: Array
    recoveries: Array
    issuer_defaults: Array


def add_name(state: Array, default: Array, slope: Array, recovery: float) -> None:
    """Add one name to `state` (3, count, node), in place.

    Row 0 is the chance of each count of defaults; row 1 the rate at which that count is left by one more default;
    row 2 that rate weighted by the defaulter's recovery.
    """
    leaving = state[0] * slope
    moved = state * default
    state -= moved
    state[:, 1:] += moved[:, :-1]
    state[1] += leaving
    leaving *= recovery
    state[2] += leaving


def no_names(k: int, nodes: int) -> Array:
    state = np.zeros((3, k, nodes))
    state[0, 0] = 1
    return state


def _basket_given_factor(default: Array, slopes: Array, recoveries: Array, k: int) -> Array:
    """Rows: fewer than k defaults so far; the density of the k-th; that density weighted by recovery."""
    if k == 1:
        surviving = np.maximum(1 - default, 1e-290)
        alive = surviving.prod(axis=0)
        # A name that has all but surely defaulted leaves nothing to the product, nor to its own density.
        rates = slopes / np.maximum(surviving, 1e-16)
        return np.array([alive, rates.sum(axis=0) * alive, recoveries @ rates * alive])
    state = no_names(k, default.shape[1])
    for name, recovery in enumerate(recoveries.tolist()):
        if name % 64 == 63:
            checkpoint()
        add_name(state[:, : name + 2], default[name], slopes[name], recovery)
    return np.array([state[0].sum(axis=0), state[1, -1], state[2, -1]])


def _evaluate(basket: Basket, times: Array) -> Array:
    """The seven rows of a `Profile` at these times."""
    if len(times) > _TIMES_AT_ONCE:
        return np.hstack([_evaluate(basket, half) for half in np.array_split(times, 2)])
    barriers, k = Barriers.of(basket.curves, times), basket.case.k
    panels = plan(basket, barriers)
    given = np.zeros((3, *panels.factor.shape))
    given[0, panels.survived] = 1
    for block in panels.open_blocks(max(_BLOCK // (3 * k), 240)):
        default, slopes = barriers.given(basket, NAMES, panels.time[block], panels.factor[block])
        given[:, block] = _basket_given_factor(default, slopes, basket.recoveries[NAMES], k).reshape(3, len(block), -1)
    given *= panels.weights
    gone, going = (a.reshape(panels.factor.shape) for a in barriers.given(basket, ISSUER, panels.time, panels.factor))
    rows = np.concatenate([given * (1 - gone), given, given[:1] * going]).sum(axis=2)
    return np.array([np.bincount(panels.time, rows[row], len(times)) for row in (0, 3, 1, 4, 2, 5, 6)])


def _rough(basket: Basket, line: Timeline, rows: Array) -> Mask:
    """The panels that the polynomial through their nodes does not describe."""
    # Densities are only integrated, which gains several digits over interpolating them.
    scaled = np.concatenate([rows[:2], rows[2:] * line.stretch * _DENSITY_WEIGHT]).reshape(7, -1, line.order)
    terms = scaled @ legendre_transform(line.order).T
    error = np.abs(terms[..., -2:]).max(axis=(0, 2))
    if basket.noises[NAMES].min() < 0.05:  # names that overtake each other make jumps, which can hide outside the nodes
        times, stretch = line.ends
        ends = _evaluate(basket, times)
        ends[2:] *= stretch * _DENSITY_WEIGHT
        expected = terms @ np.array([-1.0, 1.0]) ** np.arange(line.order)[:, None]
        error = np.maximum(error, np.abs(ends.reshape(7, -1, 2) - expected).max(axis=(0, 2)) / 4)
    return error > _TOLERANCE


def profile(basket: Basket) -> Profile:
    """Halve the time panels until each is smooth."""
    line = first_timeline(basket.case.maturity, frozenset(knot for curve in basket.curves for knot in curve.knots))
    rows = _evaluate(basket, line.times)
    rough = _rough(basket, line, rows)
    for _ in range(_MAX_HALVINGS):
        if not rough.any():
            break
        halves = line.select(rough).halved()
        finer = _evaluate(basket, halves.times)
        line, order = line.select(~rough).joined(halves)
        by_panel = [rows.reshape(7, -1, line.order)[:, ~rough], finer.reshape(7, -1, line.order)]
        rows = np.concatenate(by_panel, axis=1)[:, order].reshape(7, -1)
        rough = np.append(rough[~rough], _rough(basket, halves, finer))[order]
    return Profile(line, rows[0:2], rows[2:4], rows[4:6], rows[6])


def legs(basket: Basket, line: Timeline, alive: Array, recovered: Array) -> tuple[Array, Array]:
    """Annuities and principal legs, from rows of survival and of the rate at which recoveries are paid."""
    at_dates = alive @ line.operators(basket.dates)[0]
    redemption = at_dates[..., -1] * basket.date_factors[-1]
    return at_dates @ basket.coupon_values, redemption + recovered @ (line.weights * line.discounts(basket.discount))


def price_basket(basket: Basket) -> NoteResult:
    path = profile(basket)
    line, recovered = path.timeline, path.recoveries.copy()
    recovered[0] += basket.recoveries[-1] * path.issuer_defaults
    annuities, principals = legs(basket, line, path.alive, recovered)
    risky, safe = map(Legs, annuities.tolist(), principals.tolist(), [basket.accrued] * 2)
    to_dates, up_to_dates = line.operators(basket.dates)

    discount = line.discounts(basket.discount)
    defaults = path.triggers[1] * discount
    by_date = defaults @ up_to_dates
    # The premium accrued at default is its time less the start of its period, summed here by parts.
    accrued = (defaults * line.times) @ line.weights - basket.periods[:-1] @ (by_date[-1] - by_date[:-1])
    premiums = path.alive[1] @ to_dates @ (basket.periods * basket.date_factors) + accrued
    loss = (defaults - path.recoveries[1] * discount) @ line.weights

    basket_first, basket_at_all = path.triggers @ line.weights
    survives, basket_survives = path.alive @ to_dates[:, -1]
    scenarios = (basket_at_all - basket_first, basket_survives - survives, survives, basket_first)
    return note_result(basket, risky, safe, float(loss / max(premiums, 1e-300)), scenarios)


def price_note(case: NoteCase | Mapping[str, Any]) -> NoteResult:
    """The exact fair coupon with and without issuer default, its effects, scenarios and the swap spread."""
    note = NoteCase.parse(case)
    return ended_result(note) or price_basket(Basket.of(note))
