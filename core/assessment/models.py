"""The fitted logits, and the choice of one for each issuer from the inputs that it has."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal, Self

import numpy as np
from scipy import special

from core.assessment.inputs import Facts, ratios_of
from core.assessment.scale import BOUNDARIES, FLOOR, FOLDER, GRADES
from core.common.progress import checkpoint
from core.numerics.arrays import Array, Cells, Indices, Mask

Model = Literal["listed_company", "company", "bank", "listed_financial"]
MODEL_NAMES: dict[Model, str] = {
    "listed_company": "Listed company",
    "company": "Company, from its statements",
    "bank": "Bank, from its statements",
    "listed_financial": "Listed bank or other financial",
}
# With fewer returns, the only input of a financial firm would be mostly the usual company's volatility.
_FEWEST_FINANCIAL_RETURNS = 3


@dataclass(frozen=True, eq=False)
class Term:
    """Log-odds against the typical issuer's: straight between the knots, and flat beyond them."""

    key: str
    knots: Array
    effects: Array
    typical: float
    fitted_range: tuple[float, float]

    def effect(self, values: Array) -> Array:
        return np.interp(values, self.knots, self.effects)


@dataclass(frozen=True, eq=False)
class Variant:
    """A model fitted on one set of inputs."""

    model: Model
    typical_log_odds: float
    terms: tuple[Term, ...]

    def log_odds(self, ratios: Mapping[str, Array], rows: Indices) -> Array:
        # Term by term: NumPy's own sum changes its order, and so its last digit, with the number of rows.
        start = np.full(len(rows), self.typical_log_odds)
        return sum((term.effect(ratios[term.key][rows]) for term in self.terms), start)


@dataclass(frozen=True)
class Bridge:
    """Puts a volatility from daily returns on the scale of the fitted ones, which came from a few yearly returns.

    One year's volatility is more extreme than that of several, and it does not last.
    """

    scale: float
    exponent: float

    def yearly(self, volatility: Array) -> Array:
        return self.scale * volatility**self.exponent


@dataclass(frozen=True, eq=False)
class Coefficients:
    """`variants` come in order of preference."""

    version: str
    credits: tuple[str, ...]
    variants: tuple[Variant, ...]
    bridge: Bridge

    @classmethod
    def of(cls, stored: Mapping[str, Any]) -> Self:
        def term(sample: str, key: str, effects: list[float]) -> Term:
            shape = stored["samples"][sample]["inputs"][key]
            knots, typical = np.array(shape["knots"]), shape["typical"]
            centred = np.array(effects) - np.interp(typical, knots, effects)  # the file's figures are rounded
            return Term(key, knots, centred, typical, tuple(shape["range"]))

        variants = tuple(
            Variant(v["model"], v["typical_log_odds"], tuple(term(v["sample"], *pair) for pair in v["effects"].items()))
            for v in stored["variants"]
        )
        bridge = stored["bridge"]
        credits = tuple(source["credit"] for source in (*stored["samples"].values(), bridge))
        return cls(stored["version"], credits, variants, Bridge(bridge["scale"], bridge["exponent"]))


@cache
def shipped() -> Coefficients:
    return Coefficients.of(json.loads((FOLDER / "coefficients.json").read_text(encoding="utf-8")))


@dataclass(frozen=True, eq=False)
class Scores:
    """`chosen` is each row's position among the variants. It is -1, and the log-odds NaN, where none applies."""

    ratios: dict[str, Array]
    chosen: Indices
    log_odds: Array


def score(facts: Facts, financial: Mask, coefficients: Coefficients) -> Scores:
    """Each row by the first variant for its kind whose inputs it has."""
    ratios = ratios_of(facts)
    known = {key: ~np.isnan(values) for key, values in ratios.items()}
    serves = {
        "listed_company": ~financial,
        "company": ~financial,
        "bank": financial,
        "listed_financial": financial & (facts.returns >= _FEWEST_FINANCIAL_RETURNS),
    }
    chosen, log_odds = np.full(len(financial), -1), np.full(len(financial), np.nan)
    waiting = np.ones(len(financial), dtype=bool)
    for position, variant in enumerate(coefficients.variants):
        checkpoint()
        fits = waiting & serves[variant.model]
        for term in variant.terms:
            fits &= known[term.key]
        if len(rows := np.flatnonzero(fits)):
            chosen[rows], log_odds[rows], waiting[rows] = position, variant.log_odds(ratios, rows), False
    return Scores(ratios, chosen, log_odds)


def probabilities(log_odds: Array, level_shift: float = 0.0, floor: float = FLOOR) -> Array:
    return np.maximum(special.expit(log_odds + level_shift), floor)


def grade_positions(probability: Array) -> Indices:
    return np.searchsorted(BOUNDARIES, probability, side="right")


def grades(probability: Array) -> Cells:
    """None where there is no probability."""
    return np.array([*GRADES, None])[np.where(np.isnan(probability), -1, grade_positions(probability))]
