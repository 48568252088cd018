"""Indicative risk weights by Basel's internal-ratings formula for corporate exposures."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import special

from core.numerics.arrays import Array
from core.portfolio.book import Book, LeftOut

USUAL_MATURITY = 2.5
_LEAST_PROBABILITY = 0.0005


@dataclass(frozen=True)
class Capital:
    """`exposures` has the book's index, with `risk_weight` (1 is 100%) and `risk_weighted_assets`."""

    risk_weighted_assets: float
    exposures: pd.DataFrame
    left_out: LeftOut
    warnings: tuple[str, ...]


def basel_correlation(probability: Array) -> Array:
    return 0.24 - 0.12 * np.expm1(-50 * probability) / np.expm1(-50)


def asset_correlations(book: Book) -> Array:
    """Each issuer's own, or else Basel's."""
    given = book.issuers["asset_correlation"].to_numpy()
    return np.where(np.isnan(given), basel_correlation(book.probability), given)


def risk_weight(probability: Array, lgd: Array, maturity: Array) -> Array:
    """Maturity is in years, NaN if not known. In default the weight is 0: the whole loss is expected."""
    probability = np.maximum(probability, _LEAST_PROBABILITY)
    correlation = basel_correlation(probability)
    probit = (special.ndtri(probability) + np.sqrt(correlation) * special.ndtri(0.999)) / np.sqrt(1 - correlation)
    slope = (0.11852 - 0.05478 * np.log(probability)) ** 2
    years = np.clip(np.nan_to_num(maturity, nan=USUAL_MATURITY), 1, 5)
    return 12.5 * lgd * (special.ndtr(probit) - probability) * (1 + (years - 2.5) * slope) / (1 - 1.5 * slope)


def capital(book: Book) -> Capital:
    weights = risk_weight(book.column("pd"), book.column("lgd"), book.column("maturity"))
    assets = weights * book.column("exposure")
    exposures = book.for_every_row(risk_weight=weights, risk_weighted_assets=assets)
    return Capital(float(assets.sum()), exposures, book.left_out, book.warnings)
