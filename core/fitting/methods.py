"""The choice of estimator, as a case's field. It needs no NumPy."""

from typing import Annotated, Literal

from core.common.cases import described

Method = Literal["likelihood", "stabilised"]
METHOD_NAMES: dict[Method, str] = {"likelihood": "Maximum likelihood", "stabilised": "Stabilised"}
# With fewer returns than this, the stabilised fit is the safer choice.
STABILISE_BELOW = 250

FitMethod = Annotated[
    Method,
    described(
        "Variance Gamma method",
        "Maximum likelihood overfits a short history, and often leaves no left tail at all. The stabilised fit keeps "
        "the sample's mean and volatility, and draws the shape towards a usual one.",
        choices=METHOD_NAMES,
    ),
]
