"""A logit whose terms are piecewise linear and go one way only, by penalised maximum likelihood."""

import numpy as np
from scipy import linalg, optimize, special

_KNOT_SHARES = (0.02, 0.15, 0.32, 0.5, 0.68, 0.85, 0.98)
_LOWEST_INTERCEPT = -30  # measured from here, the intercept is as non-negative as the steps are


def significant(value):
    return float(f"{value:.4g}") + 0.0


def knots_of(values, defaulted):
    """Quantiles in which the defaulters weigh as much as the survivors, so that both ends have knots."""
    weights = np.where(defaulted == 1, 1 / defaulted.sum(), 1 / (1 - defaulted).sum())
    quantiles = np.quantile(values, _KNOT_SHARES, weights=weights, method="inverted_cdf")
    return sorted({significant(knot) for knot in quantiles})


def ramps(values, knots):
    """A column for each stretch between knots, rising from 0 to 1 across it."""
    return np.clip((values[:, None] - np.array(knots[:-1])) / np.diff(knots), 0, 1)


def fit_steps(blocks, defaulted, shrinkage, smoothing):
    """The intercept, and for each block of columns its non-negative coefficients.

    The penalty is `shrinkage` times their squares plus `smoothing` times the squared differences of neighbours, halved.
    Each Newton step is a non-negative least-squares problem.
    """
    sizes = [block.shape[1] for block in blocks]
    means = np.hstack(blocks).mean(axis=0)
    design = np.column_stack([np.ones(len(defaulted)), np.hstack(blocks) - means])
    differences = [np.diff(np.eye(size), axis=0) for size in sizes]
    penalty = linalg.block_diag([[0]], *(shrinkage * np.eye(d.shape[1]) + smoothing * d.T @ d for d in differences))

    def loss(point):
        odds = design @ point + _LOWEST_INTERCEPT
        return np.logaddexp(0, odds).sum() - defaulted @ odds + point @ penalty @ point / 2

    point = np.zeros(design.shape[1])
    point[0] = special.logit(defaulted.mean()) - _LOWEST_INTERCEPT
    for _ in range(100):
        chance = special.expit(design @ point + _LOWEST_INTERCEPT)
        weighted = design * np.sqrt(chance * (1 - chance))[:, None]
        root = linalg.cholesky(weighted.T @ weighted + penalty)
        slope = design.T @ (chance - defaulted) + penalty @ point
        better = optimize.nnls(root, root @ point - linalg.solve_triangular(root, slope, trans="T"))[0]
        before = loss(point)
        while loss(better) > before + 1e-9:
            better = (better + point) / 2
        point = better
        if before - loss(point) < 1e-8:
            return point[0] + _LOWEST_INTERCEPT - means @ point[1:], np.split(point[1:], np.cumsum(sizes)[:-1])
    raise RuntimeError("The fit did not converge.")
