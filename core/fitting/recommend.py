"""Which model the evidence supports, and why, in plain words."""

import math

from core.distributions.models import MODEL_NAMES, ModelKind
from core.fitting.results import JarqueBera, ModelFit, Recommendation

# In BIC points. Two is the customary start of "positive" evidence; a richer model must clear it to be preferred.
_EVIDENCE = 2.0
# A bounded criterion flatters Variance Gamma, whose peak sits on an observation, so it must clear "strong" evidence.
_STRONG_EVIDENCE = 6.0


def recommend(fits: dict[ModelKind, ModelFit], normality: JarqueBera, observations: int) -> Recommendation:
    """The simplest model that no richer one clearly beats."""
    normal, series, gamma = fits["normal"], fits["gram_charlier"], fits["variance_gamma"]
    penalty = 2 * math.log(observations)  # both richer models have two more parameters
    series_gain = 2 * (series.log_likelihood - normal.log_likelihood) - penalty
    gamma_gain = 2 * (gamma.log_likelihood - normal.log_likelihood) - penalty
    averaged = gamma.log_marginal_likelihood
    if averaged is not None:  # twice the log of the Bayes factor, which is what a difference in BIC approximates
        gamma_gain = 2 * (averaged - normal.log_likelihood)
    bounded = gamma.bic is None and averaged is None
    rejects_normal = normality.p_value < 0.05
    margin = _STRONG_EVIDENCE if bounded else _EVIDENCE
    kind: ModelKind
    if gamma_gain > max(series_gain, 0) + margin and (rejects_normal or not bounded):
        kind = "variance_gamma"
        evidence = (
            "Jarque-Bera rejects the normal law, and its interval likelihood (which has no AIC) is far ahead"
            if bounded
            else f"its BIC is {gamma_gain:,.1f} points better than Normal's and {gamma_gain - series_gain:,.1f} "
            "better than Gram-Charlier's"
        )
        if averaged is not None:
            evidence = (
                f"averaged over the shapes that the stabilised fit allows, it is {gamma_gain:,.1f} points ahead of "
                f"Normal and {gamma_gain - series_gain:,.1f} ahead of Gram-Charlier, on the scale of BIC"
            )
        reason = f"Variance Gamma describes these returns best: {evidence}."
    elif series_gain > _EVIDENCE:
        kind = "gram_charlier"
        reason = f"Gram-Charlier beats Normal by {series_gain:,.1f} BIC points"
        reason += (
            ", and Variance Gamma too."
            if series_gain > gamma_gain + _EVIDENCE
            else ". The data cannot tell it from Variance Gamma, so the simpler of the two is preferred."
        )
    elif gamma_gain > margin and (rejects_normal or not bounded):
        kind = "variance_gamma"
        reason = "Variance Gamma is the only model that clearly beats Normal, though Gram-Charlier is close behind."
    else:
        kind = "normal"
        reason = (
            f"With {observations:,} returns the data cannot tell the three models apart, so the simplest, Normal, is "
            "preferred."
        )
        if rejects_normal:
            reason += " Jarque-Bera does doubt it, so compare the default probabilities under all three."
    test = fits[kind].chi_square
    if test and test.p_value < 0.01:
        reason += f" Even so, the chi-square test rejects {MODEL_NAMES[kind]}: treat its tails with care."
    return Recommendation(kind, reason)
