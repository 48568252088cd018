"""What a fit returns."""

from dataclasses import dataclass

from core.distributions.models import Model, ModelKind
from core.fitting.methods import Method
from core.fitting.sample import Statistics


@dataclass(frozen=True)
class Estimate:
    """An estimator's answer. `bounded_log_likelihood` is set where the plain likelihood has no maximum, and
    `log_marginal_likelihood` where the shape has a prior: it is the likelihood averaged over that.
    """

    model: Model
    method: str
    warnings: tuple[str, ...] = ()
    bounded_log_likelihood: float | None = None
    log_marginal_likelihood: float | None = None


@dataclass(frozen=True)
class JarqueBera:
    statistic: float
    p_value: float


@dataclass(frozen=True)
class ChiSquare:
    """`observed` counts the returns in bins of equal fitted probability."""

    statistic: float
    degrees_of_freedom: int
    p_value: float
    observed: tuple[int, ...]


@dataclass(frozen=True)
class ModelFit:
    """One model on one sample. `aic` and `bic` are None where the fit does not maximise the plain likelihood.

    A stabilised fit has `log_marginal_likelihood` in their place: the likelihood averaged over the shape's prior.
    """

    model: Model
    method: str
    log_likelihood: float
    aic: float | None
    bic: float | None
    chi_square: ChiSquare | None
    warnings: tuple[str, ...]
    log_marginal_likelihood: float | None = None


@dataclass(frozen=True)
class Recommendation:
    kind: ModelKind
    reason: str


@dataclass(frozen=True)
class FitResult:
    """`fits` holds the fits by `method`; `moment_fits` the papers' moment estimates, where they exist."""

    observations: int
    periods_per_year: float
    statistics: Statistics
    jarque_bera: JarqueBera
    fits: dict[ModelKind, ModelFit]
    moment_fits: dict[ModelKind, Model]
    recommendation: Recommendation
    warnings: tuple[str, ...]
    method: Method = "likelihood"
