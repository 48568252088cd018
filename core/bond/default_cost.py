"""The default cost that makes the structural model's recovery a usual one."""

import math
from collections.abc import Mapping
from typing import Any

from core.bond.case import BondCase
from core.bond.passage import FLOOR
from core.bond.recovery import Recovery
from core.bond.terms import Terms
from core.bond.valuation import solve
from core.common.errors import InputError
from core.curves.quotes import USUAL_RECOVERY
from core.distributions.horizon import risk_neutral


def _cover_at_maturity(terms: Terms) -> float:
    """Expected assets over debts, given that they fall short at maturity. In logs, it is right at any depth."""
    law = risk_neutral(terms.case.model, float(terms.times[-1]), 0.0)
    level = math.log(terms.claims[-1] + terms.other)
    log_default = float(law.log_cdf(level))
    if log_default < -1e9:  # a tail this steep ends at the threshold, and the two logs no longer differ in any digit
        return 1.0
    return math.exp(min(float(law.tilted().log_cdf(level)) - log_default - level, 0))


def default_cost_for(case: BondCase | Mapping[str, Any], recovery: float = USUAL_RECOVERY["equal"]) -> float:
    """The cost at which an equal-ranking bond recovers this share of its claim under the solvency rule.

    The case's own rank, rule and cost are ignored. The answer is 0 for an issuer whose assets cover less than that
    even without a cost.
    """
    if not 0 <= recovery <= 1:
        raise InputError("Must lie between 0 and 1. Write it as a decimal: 40% is 0.4.", "recovery")
    # Under this rule the cost moves no threshold, so the recovery is proportional to what the cost leaves.
    solution = solve(BondCase.parse(case).but(rank="equal", default_rule="solvency", default_cost=0.0))
    cover = Recovery.of(solution.terms, solution.passage).rate
    if cover is None or float(solution.lifetime) < FLOOR:
        cover = _cover_at_maturity(solution.terms)
    return 1 - recovery / cover if cover > recovery else 0.0
