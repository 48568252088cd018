import numpy as np

from core.api import analyse_bond, value_bond
from core.bond.default_cost import default_cost_for
from tests.benchmarks.measure import best_times, faster, line, ms
from tests.curves import TREASURY, VALUES, on_curve
from tests.support import BONDS

CASE = BONDS["vg_quarterly"]["case"]


def plain_simulation(thresholds, paths=1_000_000):
    """One measure only, and given the thresholds."""
    generator, model = np.random.default_rng(0), CASE["model"]
    sigma, nu, theta = model["sigma"], model["nu"], model["theta"]
    drift = CASE["rate"] / 4 + 3 * np.log(1 - theta * nu - sigma**2 * nu / 2) / nu
    level, alive = np.full(paths, np.log(CASE["assets"])), np.ones(paths, dtype=bool)
    for threshold in np.log(thresholds):
        clock = generator.gamma(3 / nu, nu, paths)
        level += drift + theta * clock + sigma * np.sqrt(clock) * generator.standard_normal(paths)
        alive &= level >= threshold
    return 1 - alive.mean()


def run():
    thresholds = [payment.threshold for payment in analyse_bond(CASE).payments]
    faster(
        "analyse_bond, against 1,000,000 paths",
        *best_times(lambda: analyse_bond(CASE), lambda: plain_simulation(thresholds), rounds=5),
        20,
    )
    sloped, priced = on_curve(CASE, TREASURY), VALUES["long_low_coupon_two_hazards"]["case"]
    flat, curved, cost, value = best_times(
        lambda: analyse_bond(CASE),
        lambda: analyse_bond(sloped),
        lambda: default_cost_for(CASE),
        lambda: value_bond(priced),
    )
    line("The same on a curve of 13 par yields", f"{ms(curved)}: {curved / flat:.2f} times that of a flat rate")
    line("The default cost for a recovery of 40%", ms(cost))
    line("value_bond, 60 coupons and two implied hazards", ms(value))
    for label, years in (("over 50 years", 50), ("within the same 5 years", 5)):
        longer = {
            **CASE,
            "payments": [{"time": years * (i + 1) / 200, "coupon": 4.9 * years / 200} for i in range(200)],
        }
        short, long = best_times(lambda: analyse_bond(CASE), lambda longer=longer: analyse_bond(longer))
        line(
            f"200 payments {label}",
            f"{ms(long)}: {long / short:.1f} times that of 20",
            "at most about 15",
            long <= 15.5 * short,
        )
