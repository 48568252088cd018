"""The three return models, as cases. Parameters are per observation period, as in the papers."""

from typing import Annotated, Literal

from pydantic import Field

from core.common.cases import Case, Number, described

ModelKind = Literal["normal", "gram_charlier", "variance_gamma"]
MODEL_NAMES: dict[ModelKind, str] = {
    "normal": "Normal",
    "gram_charlier": "Gram-Charlier",
    "variance_gamma": "Variance Gamma",
}

PeriodsPerYear = Annotated[
    Number,
    described("Periods per year", "Returns in a year: 252 daily, 12 monthly, 4 quarterly.", ge=0.01, le=1_000_000),
]
Mean = Annotated[Number, described("Mean", "The average log return per period.", "%")]
Sigma = Annotated[Number, described("Sigma", "The standard deviation of the log return per period.", "%", gt=0)]
Skewness = Annotated[Number, described("Skewness", "Negative when large falls outweigh large rises.")]
Kurtosis = Annotated[Number, described("Kurtosis", "3 for a normal law; more means heavier tails.", ge=1)]
Location = Annotated[
    Number, described("Location", "The peak's position per period. The mean is location + theta.", "%")
]
VarianceGammaSigma = Annotated[Number, described("Sigma", "The volatility per period of the Brownian part.", "%", gt=0)]
Nu = Annotated[Number, described("Nu", "The weight of the tails: near 0 is the normal law.", gt=0, le=1_000_000)]
Theta = Annotated[Number, described("Theta", "The skew per period: negative when large falls outweigh rises.", "%")]
MomentScaling = Annotated[
    Literal["independent", "none"],
    described(
        "Moment scaling",
        "Skewness and kurtosis fade over longer intervals when returns are independent. The 2018 paper keeps them.",
        choices={"independent": "Fade with time", "none": "Constant (the paper)"},
    ),
]


class NormalModel(Case):
    """Log returns are normal (Merton)."""

    kind: Literal["normal"] = "normal"
    periods_per_year: PeriodsPerYear
    mean: Mean
    sigma: Sigma


class GramCharlierModel(Case):
    """The normal density, corrected for skewness and kurtosis."""

    kind: Literal["gram_charlier"] = "gram_charlier"
    periods_per_year: PeriodsPerYear
    mean: Mean
    sigma: Sigma
    skewness: Skewness
    kurtosis: Kurtosis
    moment_scaling: MomentScaling = "independent"


class VarianceGammaModel(Case):
    """Brownian motion with drift, run on a gamma-distributed clock."""

    kind: Literal["variance_gamma"] = "variance_gamma"
    periods_per_year: PeriodsPerYear
    location: Location
    sigma: VarianceGammaSigma
    nu: Nu
    theta: Theta


Model = NormalModel | GramCharlierModel | VarianceGammaModel
AnyModel = Annotated[Model, Field(discriminator="kind")]
PARAMETERS: dict[ModelKind, tuple[str, ...]] = {
    "normal": ("mean", "sigma"),
    "gram_charlier": ("mean", "sigma", "skewness", "kurtosis"),
    "variance_gamma": ("location", "sigma", "nu", "theta"),
}


def per_year(model: Model) -> dict[str, float]:
    """The parameters of the same process with a year as its period."""
    periods = model.periods_per_year
    sigma = model.sigma * periods**0.5
    if isinstance(model, VarianceGammaModel):
        return {
            "location": model.location * periods,
            "sigma": sigma,
            "nu": model.nu / periods,
            "theta": model.theta * periods,
        }
    annual = {"mean": model.mean * periods, "sigma": sigma}
    if isinstance(model, GramCharlierModel):
        fading = periods if model.moment_scaling == "independent" else 1.0
        annual |= {"skewness": model.skewness / fading**0.5, "kurtosis": 3 + (model.kurtosis - 3) / fading}
    return annual


def with_volatility_scaled(model: Model, factor: float) -> Model:
    """The same shape and mean log return, with the standard deviation multiplied by `factor`."""
    if isinstance(model, VarianceGammaModel):
        location = model.location + model.theta * (1 - factor)
        return model.but(sigma=model.sigma * factor, theta=model.theta * factor, location=location)
    return model.but(sigma=model.sigma * factor)
