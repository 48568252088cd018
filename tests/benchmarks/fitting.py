import numpy as np
from scipy import optimize, special, stats

from core.api import fit_returns
from tests.benchmarks.measure import best_times, faster
from tests.support import sample


def nelder_mead(returns):
    """Variance Gamma alone, from the moment start, with one Bessel call for each observation."""

    def loss(parameters):
        location, sigma, nu, theta = parameters[0], np.exp(parameters[1]), np.exp(parameters[2]), parameters[3]
        offset, order, root = returns - location, 1 / nu - 0.5, np.sqrt(2 * sigma**2 / nu + theta**2)
        z = np.abs(offset) * root / sigma**2
        constant = np.log(2 / (np.sqrt(2 * np.pi) * sigma)) - np.log(nu) / nu - special.gammaln(1 / nu)
        return -np.sum(
            constant
            + theta * offset / sigma**2
            + order * np.log(np.abs(offset) / root)
            + np.log(special.kve(order, z))
            - z
        )

    sd, nu = returns.std(ddof=1), max(stats.kurtosis(returns) / 3, 0.05)
    theta = sd * stats.skew(returns) / (3 * nu)
    with np.errstate(all="ignore"):
        return optimize.minimize(loss, [returns.mean() - theta, np.log(sd), np.log(nu), theta], method="Nelder-Mead")


def run():
    cases = {
        "n = 53": ([sample("vg_nu1.5_n53")], 1),
        "n = 53, twenty other samples": (sample("vg_nu1.5_n53_x100").T[:20], 1),
        "n = 10,000, nu 1.5": ([sample("vg_nu1.5_n10000")], 10),
        "n = 10,000, nu 2.5": ([sample("vg_nu2.5_n10000")], 10),
    }
    for label, (samples, target) in cases.items():
        times = best_times(
            lambda s=samples: [fit_returns(x, 12) for x in s], lambda s=samples: [nelder_mead(x) for x in s], rounds=4
        )
        faster(f"fit_returns, {label}", *(time / len(samples) for time in times), target)
        if len(samples[0]) < 250:
            times = best_times(
                lambda s=samples: [fit_returns(x, 12, "stabilised") for x in s],
                lambda s=samples: [nelder_mead(x) for x in s],
            )
            faster("    the same, stabilised", *(time / len(samples) for time in times), 10)
