"""What a bond analysis returns. A probability without `real_world` in its name is risk-neutral."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PaymentResult:
    """One payment date: default on it, default on it given survival until then, and default by it.

    A `log10_` value is None where default is impossible (the threshold is 0) or lies under the result's floor;
    the probability itself is then 0.
    """

    time: float
    coupon: float
    threshold: float
    default_probability: float
    log10_default_probability: float | None
    conditional_default_probability: float | None
    cumulative_default_probability: float
    log10_cumulative_default_probability: float | None
    real_world_default_probability: float
    log10_real_world_default_probability: float | None
    real_world_conditional_default_probability: float | None
    real_world_cumulative_default_probability: float
    log10_real_world_cumulative_default_probability: float | None


@dataclass(frozen=True)
class BondResult:
    """Yield and spread are continuously compounded. `probability_floor` is None where there is no floor.

    `expected_loss` is the riskless value of the promised payments less `bond_value`. `loss_given_default` is the
    share of the payments cut off by default that recovery does not make good, in present values; it is 0 where
    recovery is worth more than they are, and a warning then says why. `recovery_rate` is the share that default pays
    of the face value and coupon then due.
    """

    equity: float
    bond_value: float
    other_liabilities_value: float
    default_cost_value: float
    riskless_value: float
    expected_loss: float
    loss_given_default: float | None
    bond_yield: float | None
    spread: float | None
    default_probability: float
    log10_default_probability: float | None
    real_world_default_probability: float
    log10_real_world_default_probability: float | None
    one_year_default_probability: float
    log10_one_year_default_probability: float | None
    real_world_one_year_default_probability: float
    log10_real_world_one_year_default_probability: float | None
    distance_to_default: float
    real_world_distance_to_default: float
    probability_floor: float | None
    payments: tuple[PaymentResult, ...]
    warnings: tuple[str, ...]
    recovery_rate: float | None = None
