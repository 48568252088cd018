"""Where the exposure and the risk lie: by issuer, sector and grade, and in the largest names."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from core.common.progress import checkpoint
from core.numerics.arrays import Array
from core.portfolio.basel import asset_correlations
from core.portfolio.book import Book, LeftOut
from core.portfolio.case import Grouping
from core.portfolio.grades import grades


@dataclass(frozen=True)
class Concentration:
    """The effective number of names is that of an even book with the same Herfindahl index; 0 if nothing is owed.

    `largest` is `breakdown` by issuer, largest exposure first, with `cumulative_share`.
    """

    names: int
    effective_names: float
    effective_names_by_loss: float
    largest: pd.DataFrame
    left_out: LeftOut
    warnings: tuple[str, ...]


def _shares(values: Array) -> Array:
    total = values.sum()
    return values / total if total else np.zeros(len(values))


def breakdown(book: Book, by: Grouping, contributions: Array | None = None) -> pd.DataFrame:
    """`exposure`, `loss_on_default`, `expected_loss` and `exposure_share` for each issuer, sector or grade.

    Issuers also have `sector`, `grade`, `pd` and `asset_correlation`; the others count their `issuers`. With the
    issuers' contributions come `contribution`, `risk_share` and `risk_to_exposure`, the ratio of the two shares.
    """
    checkpoint()
    sums = {"exposure": book.exposure, "loss_on_default": book.loss, "expected_loss": book.loss * book.probability}
    if contributions is not None:
        sums["contribution"] = contributions
    traits = {"sector": book.issuers["sector"].array, "grade": grades(book.probability)}
    if by == "issuer":
        own = {"pd": book.probability, "asset_correlation": asset_correlations(book)}
        table = pd.DataFrame(traits | own | sums, index=book.issuers.index)
    else:
        codes, labels = traits[by].codes, traits[by].categories
        columns = {name: np.bincount(codes, values, len(labels)) for name, values in {"issuers": None, **sums}.items()}
        table = pd.DataFrame(columns, index=labels.rename(by))
        table = table[table["issuers"] > 0]
    table = table.assign(exposure_share=_shares(table["exposure"].to_numpy()))
    if contributions is None:
        return table
    risk_share = _shares(table["contribution"].to_numpy())
    return table.assign(risk_share=risk_share, risk_to_exposure=risk_share / table["exposure_share"])


def _effective_number(sizes: Array) -> float:
    herfindahl = float((_shares(sizes) ** 2).sum())
    return 1 / herfindahl if herfindahl else 0.0


def concentration(book: Book, count: int = 20, contributions: Array | None = None) -> Concentration:
    largest = breakdown(book, "issuer", contributions).iloc[np.argsort(-book.exposure, kind="stable")[:count]]
    return Concentration(
        len(book.issuers),
        _effective_number(book.exposure),
        _effective_number(book.loss),
        largest.assign(cumulative_share=largest["exposure_share"].cumsum()),
        book.left_out,
        book.warnings,
    )
