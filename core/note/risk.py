"""Sensitivities, jumps to default, trigger chances and the holder's loss distribution. All are exact."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.common.errors import InputError
from core.common.progress import checkpoint, report
from core.curves.credit import CreditCurve
from core.curves.discount import DiscountCurve
from core.curves.quotes import Credit
from core.curves.sources import curve_of
from core.note.basket import Basket, Legs
from core.note.case import NoteCase
from core.note.exact import ISSUER, NAMES, add_name, legs, no_names, price_basket, profile
from core.note.factor import Barriers, plan
from core.note.timeline import Timeline
from core.numerics.arrays import Array

BASIS_POINT = 1e-4
ONE_POINT = 0.01
_LOSS_STEPS = 240
_BLOCK = 1_500_000


@dataclass(frozen=True)
class Sensitivity:
    """Changes in the fair coupon and in the note's value, per unit of notional."""

    coupon: float
    value: float


@dataclass(frozen=True)
class NameRisk:
    """`spread` is for a widening of 1 bp; `jump_to_default` is the change in value if the name defaulted today."""

    name: str
    default_probability: float
    trigger_probability: float
    spread: Sensitivity
    jump_to_default: float


@dataclass(frozen=True, eq=False)
class LossDistribution:
    """Present value promised less present value received, in rising order, with risk-neutral probabilities."""

    losses: Array
    probabilities: Array

    @property
    def expected(self) -> float:
        return float(self.losses @ self.probabilities)

    def tail(self, confidence: float) -> tuple[float, float]:
        """Value at risk and expected shortfall."""
        position = min(int(np.searchsorted(np.cumsum(self.probabilities), confidence)), len(self.losses) - 1)
        at_risk = float(self.losses[position])
        return at_risk, at_risk + float(np.maximum(self.losses - at_risk, 0) @ self.probabilities) / (1 - confidence)


@dataclass(frozen=True, eq=False)
class NoteRisk:
    """Values are at `coupon`: the contractual one if there is one, else the fair one. Names that have
    defaulted are left out.

    The issuer's `trigger_probability` is its chance of ending the note. Recoveries rise by one point with hazards
    held, loadings by 0.01 and every zero rate by 1 bp.
    """

    coupon: float
    names: tuple[NameRisk, ...]
    issuer: NameRisk
    all_spreads: Sensitivity
    recovery: Sensitivity
    issuer_recovery: Sensitivity
    loading: Sensitivity
    rate: Sensitivity
    loss: LossDistribution


def _joined(before: Array, after: Array, count: int) -> Array:
    """From the states of the names before and after one name, the state of all the others at one count."""
    if count < 0:
        return np.zeros((3, before.shape[2]))
    first, second = before[:, : count + 1], after[:, count::-1]
    joined = np.einsum("rcn,cn->rn", first, second[0])
    joined[1:] += np.einsum("cn,rcn->rn", first[0], second[1:])
    return joined


def _each_name(basket: Basket, line: Timeline, widened: list[CreditCurve]) -> Array:
    """(5, name, time): the density of being the trigger; then the change in survival and in the rate of recoveries
    from widening the name's spread; then the same from its default today.

    Both are linear in the name's own default probability, given the state of the others.
    """
    base, bumped = Barriers.of(basket.curves, line.times), Barriers.of(widened, line.times)
    panels, k, names = plan(basket, base, bumped), basket.case.k, len(basket.case.names)
    totals = np.zeros((5, names, len(line.times)))
    blocks = list(panels.open_blocks(min(_BLOCK // (names * k), 6000)))
    for number, block in enumerate(blocks):
        report(0.2 + 0.8 * number / len(blocks))
        where = (panels.time[block], panels.factor[block])
        (default, slopes), (wider, wider_slopes) = (
            base.given(basket, NAMES, *where),
            bumped.given(basket, NAMES, *where),
        )
        (gone,), (going,) = base.given(basket, ISSUER, *where)
        weights, time = panels.weights[block].ravel(), np.repeat(where[0], where[1].shape[1])
        befores = [no_names(k, len(weights))]
        for name in range(names - 1):
            befores.append(befores[-1].copy())
            add_name(befores[-1], default[name], slopes[name], basket.recoveries[name])
        after = no_names(k, len(weights))
        for name in reversed(range(names)):
            checkpoint()
            brink, short = (_joined(befores[name], after, count) for count in (k - 1, k - 2))
            pivotal = brink[0] * (1 - gone)
            paid = (short[2] - brink[2]) * (1 - gone) - brink[0] * going * basket.recoveries[-1]
            rows = [slopes[name] * pivotal]
            for more, faster in (
                (wider[name] - default[name], wider_slopes[name] - slopes[name]),
                (1 - default[name], -slopes[name]),
            ):
                rows += [-more * pivotal, more * paid + faster * pivotal * basket.recoveries[name]]
            totals[:, name] += [np.bincount(time, row * weights, len(line.times)) for row in rows]
            add_name(after, default[name], slopes[name], basket.recoveries[name])
    return totals


def _loss_distribution(basket: Basket, line: Timeline, densities: Array, coupon: float) -> LossDistribution:
    """`densities` has a row for each name and the issuer: the density of the note's ending by its default."""
    discounted = basket.discount.factors
    parts = math.ceil(_LOSS_STEPS / len(basket.dates))
    ends = (basket.dates[:, None] - basket.periods[:, None] * np.arange(parts - 1, -1, -1) / parts).ravel()
    middles = ends - np.diff(ends, prepend=0) / 2
    recoveries, group = np.unique(basket.recoveries, return_inverse=True)
    grouped = np.zeros((len(recoveries), densities.shape[1]))
    np.add.at(grouped, group, densities)
    chances = np.maximum(np.diff(grouped @ line.operators(ends)[1], prepend=0), 0)
    missed = coupon * np.cumsum(basket.coupon_values[::-1])[::-1] + discounted(basket.case.maturity)
    losses = np.append(np.repeat(missed, parts) - recoveries[:, None] * discounted(middles), 0.0)
    order = np.argsort(losses)
    return LossDistribution(losses[order], np.append(chances, max(1 - chances.sum(), 0))[order])


def _widened(credit: Credit, discount: DiscountCurve, unchanged: CreditCurve) -> CreditCurve:
    try:
        return curve_of(credit, discount, BASIS_POINT)
    except InputError:  # no hazard can explain a wider quote, as at a recovery of 100%
        return unchanged


def note_risk(case: NoteCase | Mapping[str, Any]) -> NoteRisk:
    """Everything that moves the note, and what its holder can lose."""
    basket = Basket.of(NoteCase.parse(case))
    note, base, path = basket.case, price_basket(basket), profile(basket)
    coupon = base.fair_coupon if note.contractual_coupon is None else note.contractual_coupon
    if math.isnan(coupon):
        raise InputError("The note has no fair coupon to measure its risk at. Give its own.", "contractual_coupon")
    value = coupon * base.annuity + base.principal_leg

    def change(annuity: float, principal: float, per: float = 1.0) -> Sensitivity:
        fair = Legs(annuity, principal, basket.accrued).fair_coupon
        return Sensitivity((fair - base.fair_coupon) / per, (coupon * annuity + principal - value) / per)

    def repriced(per: float = 1.0, **changes: Any) -> Sensitivity:
        result = price_basket(replace(basket, **changes))
        return change(result.annuity, result.principal_leg, per)

    credits: list[Credit] = [*note.names, note.issuer]
    widened = [_widened(credit, basket.discount, curve) for credit, curve in zip(credits, basket.curves, strict=True)]
    is_name = np.arange(len(credits)) < len(note.names)
    step = ONE_POINT if basket.loadings[NAMES].max() <= 1 - ONE_POINT else -ONE_POINT
    loadings = np.clip(basket.loadings + step * is_name, -1, 1)
    overall = {
        "all_spreads": repriced(curves=[*widened[:-1], basket.curves[-1]]),
        "recovery": repriced(recoveries=basket.recoveries + ONE_POINT * is_name),
        "issuer_recovery": repriced(recoveries=basket.recoveries + ONE_POINT * ~is_name),
        "loading": repriced(step / ONE_POINT, loadings=loadings),
        "rate": repriced(discount=basket.discount.shifted(BASIS_POINT)),
    }
    line = path.timeline
    issuer = NameRisk(
        note.issuer.name or "Issuer",
        basket.curves[-1].default_probability(note.maturity),
        float(path.issuer_defaults @ line.weights),
        repriced(curves=[*basket.curves[:-1], widened[-1]]),
        note.issuer.recovery - value,
    )
    each = _each_name(basket, line, widened)
    annuities, principals = legs(basket, line, each[[1, 3]], each[[2, 4]])
    jumps = coupon * annuities[1] + principals[1] + (basket.recoveries[NAMES] if note.k == 1 else 0)
    names = tuple(
        NameRisk(
            label,
            basket.curves[i].default_probability(note.maturity),
            max(float(each[0, i] @ line.weights), 0.0),
            change(base.annuity + float(annuities[0, i]), base.principal_leg + float(principals[0, i])),
            float(jumps[i]),
        )
        for i, label in enumerate(note.labels)
    )
    loss = _loss_distribution(basket, line, np.vstack([each[0], path.issuer_defaults]), coupon)
    return NoteRisk(coupon=coupon, names=names, issuer=issuer, loss=loss, **overall)
