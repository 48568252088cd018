"""A score taken apart into its drivers, and put into a sentence."""

import numpy as np
from scipy import special

from core.assessment.inputs import INPUTS
from core.assessment.models import MODEL_NAMES, Coefficients, Scores, Variant
from core.assessment.results import Adjustment, Driver, Opinion
from core.assessment.scale import FLOOR, grade_of, log_odds, notch_position
from core.assessment.settings import Settings
from core.common.formatting import listed, percent, show

_MATTERS = 0.15  # log-odds: about a third of a notch
_MOST_NAMED = 3
_SOVEREIGN = "Sovereign's grade"


def _adjustments(odds: float, settings: Settings) -> tuple[Adjustment, ...]:
    shifted = odds + settings.level_shift
    floor = f"Floor of {percent(FLOOR)}" if settings.floor == FLOOR else _SOVEREIGN
    steps = (("Your level", odds, shifted), (floor, shifted, max(shifted, log_odds(settings.floor))))
    return tuple(
        Adjustment(label, after - before, notch_position(after) - notch_position(before))
        for label, before, after in steps
        if after != before
    )


def _opinion(variant: Variant, values: list[float], effects: list[float], odds: float, settings: Settings) -> Opinion:
    typical = variant.typical_log_odds
    # Notches differ in width. At their mean width between the two issuers, the drivers add up in notches too.
    reach = odds if abs(odds - typical) > 1e-6 else typical + 1e-6
    per_log_odds = (notch_position(reach) - notch_position(typical)) / (reach - typical)
    drivers = [
        Driver(t.key, INPUTS[t.key].label, value, t.typical, INPUTS[t.key].style, effect, effect * per_log_odds)
        for t, value, effect in zip(variant.terms, values, effects, strict=True)
    ]
    probability = max(float(special.expit(odds + settings.level_shift)), settings.floor)
    return Opinion(
        default_probability=probability,
        grade=grade_of(probability),
        model=variant.model,
        model_name=MODEL_NAMES[variant.model],
        typical_probability=float(special.expit(typical)),
        drivers=tuple(sorted(drivers, key=lambda driver: -abs(driver.effect))),
        adjustments=_adjustments(odds, settings),
    )


def opinions(scores: Scores, coefficients: Coefficients, settings: Settings) -> dict[int, Opinion]:
    """By row, for the rows that have a score."""
    found = {}
    for position in np.unique(scores.chosen[scores.chosen >= 0]):
        variant, rows = coefficients.variants[position], np.flatnonzero(scores.chosen == position)
        values = np.array([scores.ratios[term.key][rows] for term in variant.terms])
        effects = np.array([term.effect(own) for term, own in zip(variant.terms, values, strict=True)])
        for row, own_values, own_effects in zip(rows.tolist(), values.T.tolist(), effects.T.tolist(), strict=True):
            found[row] = _opinion(variant, own_values, own_effects, float(scores.log_odds[row]), settings)
    return found


def in_words(label: str) -> str:
    """A label as it reads inside a sentence."""
    return label if label[:2].isupper() else label[0].lower() + label[1:]


def _named(driver: Driver) -> str:
    value, typical = (
        percent(figure, 0 if abs(figure) >= 0.2 else 1) if driver.style == "percent" else show(figure, driver.style)
        for figure in (driver.value, driver.typical)
    )
    return f"{in_words(driver.label)} ({value} against a typical {typical})"


def summary(opinion: Opinion) -> str:
    """One sentence on the drivers that matter most."""
    if any(each.label == _SOVEREIGN for each in opinion.adjustments):
        return f"The sovereign's grade sets the probability. Without it, {in_words(_by_its_drivers(opinion))}"
    return _by_its_drivers(opinion)


def _by_its_drivers(opinion: Opinion) -> str:
    strong = [driver for driver in opinion.drivers[:_MOST_NAMED] if abs(driver.effect) >= _MATTERS]
    if not strong:
        return "No input sets it far apart from the typical issuer."
    sides: dict[str, list[str]] = {}
    for driver in strong:
        sides.setdefault("raised" if driver.effect > 0 else "lowered", []).append(_named(driver))
    return f"The probability is {', and '.join(f'{verb} most by {listed(names)}' for verb, names in sides.items())}."
