"""How far the default probability moves when the model is refitted to other samples of the same length."""

from dataclasses import dataclass

import numpy as np

from core.bond.case import BondCase
from core.bond.what_if import lifetime
from core.common.formatting import Chance
from core.common.progress import report
from core.distributions.models import GramCharlierModel
from core.fitting.bootstrap import refit
from core.fitting.methods import Method


@dataclass(frozen=True)
class ProbabilityInterval:
    """Lifetime risk-neutral probabilities of the refits so far; `skipped` refits had no risk-neutral law."""

    draws: tuple[Chance, ...]
    skipped: int

    def percentile(self, level: float) -> Chance:
        return sorted(self.draws)[int(np.rint(level * (len(self.draws) - 1)))]


def probability_interval(
    case: BondCase, observations: int, refits: int = 199, seed: int = 1, method: Method = "likelihood"
) -> ProbabilityInterval:
    """A parametric bootstrap of a model that was fitted to `observations` returns by `method`."""
    draws: list[Chance | None] = []

    def so_far() -> ProbabilityInterval:
        usable = tuple(draw for draw in draws if draw)
        return ProbabilityInterval(usable, len(draws) - len(usable))

    for replication in range(refits):
        model = refit(case.model, observations, seed, replication, method)
        if isinstance(case.model, GramCharlierModel):
            model = model.but(moment_scaling=case.model.moment_scaling)
        draws.append(lifetime(case.but(model=model)))
        report(len(draws) / refits, so_far)
    return so_far()
