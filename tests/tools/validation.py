"""Prints the measured tables of docs/validation.md: python -m tests.tools.validation"""

import csv
import math
from collections import Counter

from core.api import NoteCase, analyse_bond, discount_factors, fit_returns, price_note, value_bond
from core.note.correlation import coupon_table
from tests.support import BONDS, NOTES, REFERENCE, reference, sample


def table(header, rows):
    print("\n".join(f"| {' | '.join(map(str, row))} |" for row in (header, ["---"] * len(header), *rows)), end="\n\n")


def bonds():
    for name, line in BONDS.items():
        result, expected, case = analyse_bond(line["case"]), line["expected"], line["case"]
        key = "default_probability" if "default_probability" in expected else "log10_default_probability"
        shown = [("log10 " if "log" in key else "") + f"{value:.7f}" for value in (expected[key], getattr(result, key))]
        yield f"`{name}`", *shown, f"{abs(result.bond_value - expected['bond_value']) / case['face']:.0e}"


def values():
    for name, line in reference("value_cases").items():
        result, expected = value_bond(line["case"]), line["expected"]
        factors = abs(discount_factors(line["case"]["curve"], line["times"]) - line["discount_factors"]).max()
        error = max(abs(getattr(result, key) - value) for key, value in expected.items() if value is not None)
        hazard = "None" if result.hazard is None else f"{result.hazard:.5%}"
        yield f"`{name}`", f"{1e4 * result.z_spread:.3f} bp", hazard, f"{factors:.0e}", f"{error:.0e}"


def papers_tables():
    tables = {k: coupon_table(NoteCase.parse(NOTES["paper_k2"]["case"]), k) for k in (1, 2, 3)}
    rows = list(csv.DictReader((REFERENCE / "wu_2011_tables.csv").read_text().splitlines()))
    for k, found in tables.items():
        exact, printed = [], []
        for row in (row for row in rows if int(row["k"]) == k):
            line, alpha = round(10 * float(row["rho"])) + 9, row["alpha"]
            ours = found.without_issuer[line] if alpha == "no issuer" else found.coupons[line, round(2 * float(alpha))]
            exact.append(abs(1e4 * ours - 100 * float(row["exact_percent"])))
            printed += [abs(1e4 * ours - 100 * float(row["published_percent"]))] if row["published_percent"] else []
        yield k, f"{max(exact):.4f} bp", f"{max(printed):.1f} bp"


def hull_white():
    base = {**NOTES["paper_k2"]["case"], "names": [{"hazard": 0.01, "recovery": 0.4}] * 10, "rate": 0.05}
    for correlation in (0, 0.3, 0.6):
        case = {**base, "rho": math.sqrt(correlation), "coupons_per_year": 4}
        yield (
            f"{correlation}, Obligor",
            *(f"{1e4 * price_note({**case, 'k': k}).swap_spread:.1f}" for k in range(1, 11)),
        )


def fits():
    for name in ("vg_nu0.5_n1000", "vg_nu1.5_n53", "vg_nu1.5_n10000", "vg_nu2.5_n10000"):
        fit = fit_returns(sample(name), 12).fits["variance_gamma"]
        yield f"`{name}`", f"{fit.log_likelihood:.3f}, {fit.model.nu:.3f}", fit.method
    methods = Counter(
        fit_returns(returns, 12).fits["variance_gamma"].method for returns in sample("vg_nu1.5_n53_x100").T
    )
    yield "`vg_nu1.5_n53_x100`", "", ", ".join(f"{count} by {method}" for method, count in methods.items())


if __name__ == "__main__":
    table(["Case", "Reference probability", "Obligor", "Error in value, of face"], bonds())
    options = reference("published_equity_cases").values()
    table(
        ["Source", "Published", "Obligor"],
        ((o["source"], o["expected"]["equity"], f"{analyse_bond(o['case']).equity:.9f}") for o in options),
    )
    table(["Case", "Z-spread", "Hazard", "Error in discount factors", "Largest other error"], values())
    coupons = (
        (f"`{n}`", f"{x['expected']['fair_coupon']:.7%}", f"{price_note(x['case']).fair_coupon:.7%}")
        for n, x in NOTES.items()
    )
    table(["Case", "Reference coupon", "Obligor"], coupons)
    table(["k", "Largest gap to the exact reference", "Largest gap to the printed table"], papers_tables())
    table(["Pairwise correlation", *range(1, 11)], hull_white())
    table(["Sample", "Obligor", "Method"], fits())
