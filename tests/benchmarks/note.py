import json
import os
import subprocess
import sys
from functools import partial
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import integrate, special

from core.api import NoteCase, price_note, simulate_note
from core.note.correlation import coupon_table
from tests.benchmarks.measure import best_times, faster, line, megabytes, ms
from tests.curves import TREASURY, on_curve
from tests.support import NOTES, ROOT

PEER = ROOT / ".venv-financepy"
BASKET = {"hazard": 0.02, "recovery": 0.4, "rho": 0.5, "rate": 0.03, "maturity": 1826 / 365}


def papers_simulation(case, paths=60_000):
    generator, names = np.random.default_rng(0), case["names"]
    hazards, recoveries = (np.array([name[key] for name in names]) for key in ("hazard", "recovery"))
    rho = np.array([name.get("rho", case["rho"]) for name in names])
    market, own = generator.standard_normal((2, paths))
    factor = np.sqrt(case["alpha"]) * market + np.sqrt(1 - case["alpha"]) * own
    latent = rho * factor[:, None] + np.sqrt(1 - rho**2) * generator.standard_normal((paths, len(names)))
    times, issuer = -np.log1p(-special.ndtr(latent)) / hazards, -np.log1p(-special.ndtr(own)) / case["issuer"]["hazard"]
    trigger = np.argpartition(times, case["k"] - 1, axis=1)[:, case["k"] - 1]
    kth, per_year = times[np.arange(paths), trigger], case.get("coupons_per_year", 1)
    end, dates = np.minimum(kth, issuer), np.arange(1, case["maturity"] * per_year + 1) / per_year
    annuity = (end[:, None] > dates) @ np.exp(-case["rate"] * dates) / per_year
    repaid = np.where(
        end > case["maturity"], 1, np.where(kth < issuer, recoveries[trigger], case["issuer"]["recovery"])
    )
    return (1 - (repaid * np.exp(-case["rate"] * np.minimum(end, case["maturity"]))).mean()) / annuity.mean()


def true_spread(size):
    """The first-to-default swap on equal names, by adaptive quadrature that shares nothing with either side."""
    hazard, recovery, rho, rate, maturity = BASKET.values()
    factor = np.linspace(-9, 9, 3001)
    weights = np.exp(-(factor**2) / 2) / np.exp(-(factor**2) / 2).sum()

    def discounted_survival(t):
        barrier = special.ndtri(-np.expm1(-hazard * t))
        return np.exp(-rate * t) * (weights @ special.ndtr((rho * factor - barrier) / np.sqrt(1 - rho**2)) ** size)

    edges = np.append(0, maturity - np.arange(20, -1, -1) / 4)
    periods = list(pairwise(edges))
    annuity = sum(
        integrate.quad(lambda t, a=a: discounted_survival(t) * (1 - rate * (t - a)), a, b)[0] for a, b in periods
    )
    defaults = (
        1 - discounted_survival(maturity) - rate * sum(integrate.quad(discounted_survival, a, b)[0] for a, b in periods)
    )
    return (1 - recovery) * defaults / annuity


def financepy(sizes):
    python = PEER / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (PEER / "ready").exists():
        subprocess.run([sys.executable, "-m", "venv", PEER], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", "financepy==1.1.2"], check=True, capture_output=True)
        (PEER / "ready").touch()
    script = Path(__file__).with_name("financepy_peer.py")
    done = subprocess.run([python, script, json.dumps([BASKET, sizes])], check=True, capture_output=True, text=True)
    return json.loads(done.stdout.splitlines()[-1])


def run():
    for name in ("paper_k2", "index_125"):
        case = NOTES[name]["case"]
        ours, theirs = best_times(
            lambda case=case: [price_note(case) for _ in range(5)], lambda case=case: papers_simulation(case)
        )
        faster(f"price_note, {name}, against 60,000 paths", ours / 5, theirs, 10)
        flat, curved = best_times(*(partial(price_note, each) for each in (case, on_curve(case, TREASURY))), rounds=20)
        line("    on a curve of 13 par yields", f"{ms(curved)}: {curved / flat:.2f} times that of a flat rate")
    paper = NoteCase.parse(NOTES["paper_k2"]["case"])
    (tables,) = best_times(lambda: [coupon_table(paper, k) for k in (1, 2, 3)])
    line("The paper's three tables, 228 coupons", ms(tables), "under 500 ms", tables < 0.5)
    sizes = [3, 10, 125]
    for size, (theirs, spread) in zip(sizes, financepy(sizes), strict=True):
        names = [{"hazard": BASKET["hazard"], "recovery": BASKET["recovery"]}] * size
        case = paper.but(
            names=names, k=1, coupons_per_year=4, alpha=1.0, **{key: BASKET[key] for key in ("rho", "rate", "maturity")}
        )
        (ours,), truth = best_times(lambda case=case: price_note(case), rounds=200), true_spread(size)
        faster(f"First to default, {size} names, against FinancePy", ours, theirs, 1)
        line(
            "    error in the swap spread",
            f"{1e4 * abs(price_note(case).swap_spread - truth):.4f} bp against {1e4 * abs(spread - truth):.1f} bp",
        )
    simulate_note(paper, 1_000_000)
    before = megabytes()
    (long,) = best_times(lambda: simulate_note(paper, 100_000_000), rounds=1)
    line(
        "100,000,000 simulated paths",
        f"{long:.0f} s; memory {megabytes():,.0f} MB, against {before:,.0f} MB after 1,000,000",
    )
