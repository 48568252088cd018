"""A Monte Carlo cross-check of the bond engine. It shares the thresholds and nothing else."""

from dataclasses import dataclass

import numpy as np

from core.bond.case import BondCase
from core.bond.results import BondResult
from core.common.progress import checkpoint, counted
from core.curves.discount import DiscountCurve
from core.distributions.horizon import risk_neutral
from core.numerics.arrays import Array

_CHUNK = 50_000


@dataclass(frozen=True)
class SampleMean:
    value: float
    standard_error: float


@dataclass(frozen=True)
class BondSimulation:
    """Risk-neutral estimates."""

    paths: int
    default_probability: SampleMean
    bond_value: SampleMean
    equity: SampleMean


def _recovery(case: BondCase, shared: Array, claim: float, other: float) -> Array:
    if case.rank == "equal":
        return shared * claim / (claim + other)
    if case.rank == "subordinated":
        return np.maximum(shared - other, 0)
    return shared - np.minimum(other, np.maximum(shared - claim, 0))


def _outcomes(case: BondCase, result: BondResult, size: int, generator: np.random.Generator) -> Array:
    """For each path: whether it defaulted, and the present values of the bond and of all that shareholders give up."""
    assets, alive = np.full(size, case.assets), np.ones(size, dtype=bool)
    bond, given_up, before = np.zeros(size), np.zeros(size), 0.0
    curve = DiscountCurve.of(case)
    for payment in result.payments:
        checkpoint()
        rate = curve.mean_rate(before, payment.time)
        assets *= np.exp(risk_neutral(case.model, payment.time - before, rate).sample(size, generator))
        discount, before = float(curve.factors(payment.time)), payment.time
        failed = alive & (assets < payment.threshold)
        alive &= ~failed
        shared = assets[failed] * (1 - case.default_cost)
        bond[failed] += discount * _recovery(
            case, shared, case.face + payment.coupon, case.other_liabilities / discount
        )
        given_up[failed] += discount * assets[failed]
        bond += alive * (discount * payment.coupon)
        given_up += alive * (discount * payment.coupon)
    bond += alive * (discount * case.face)
    given_up += alive * (discount * case.face + case.other_liabilities)
    return np.array([~alive, bond, case.assets - given_up])


def simulate_bond(case: BondCase, result: BondResult, paths: int, seed: int) -> BondSimulation:
    """Simulate the assets against the thresholds in `result`."""
    # Summing the distances from the engine's values keeps the variance free of cancellation.
    centre = np.array([result.default_probability, result.bond_value, result.equity])
    total, squares = np.zeros(3), np.zeros(3)
    for start in counted(range(0, paths, _CHUNK)):
        gaps = _outcomes(case, result, min(_CHUNK, paths - start), np.random.default_rng([seed, start])).T - centre
        total, squares = total + gaps.sum(axis=0), squares + (gaps**2).sum(axis=0)
    errors = np.sqrt(np.maximum(squares - total**2 / paths, 0) / (paths - 1) / paths)
    means = np.maximum(centre + total / paths, [0, 0, -np.inf])
    return BondSimulation(paths, *map(SampleMean, means.tolist(), errors.tolist()))
