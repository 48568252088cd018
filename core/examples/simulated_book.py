"""A simulated book for two months, and simulated issuers with known outcomes."""

import numpy as np

from core.assessment.scale import GRADES, RATES
from core.examples.simulated import LISTED

_SECTORS = ("Property", "Finance", "Transport", "Metals", "Utilities", "Retail", "Software", "Metals")
_BORROWERS = 110
_HEADER = (
    "Counterparty,Sector,Exposure,Currency,Rating,LGD %,Maturity (years),Effective rate %,Amortising,Days past due,"
    "PD at origination %"
)


def exposures(earlier: bool) -> bytes:
    """The listed issuers have no rating, so they take the workspace's assessments."""
    generator, lines = np.random.RandomState(8), ["Simulated exposures to fictional issuers", "", _HEADER]
    for position, (name, sector) in enumerate(zip(list(LISTED)[:-1], _SECTORS, strict=False)):
        size = (34, 52, 28, 41, 47, 25, 19)[position] * (0.85 if earlier and position == 3 else 1)
        lines.append(f"{name},{sector},{size * 1e6:.0f},USD,,45,{3 + position % 3},6.0,no,0,")
    for number in range(1, _BORROWERS + 1):
        first = int(np.clip(round(generator.normal(9.5, 2.2)), 4, 15))
        drift = generator.choice([-1, 0, 1, 3], p=[0.1, 0.7, 0.12, 0.08])
        recent = generator.choice([-1, 0, 1], p=[0.04, 0.88, 0.08])
        grade = GRADES[min(first + drift + (0 if earlier else recent), len(GRADES) - 1)]
        sector, currency = _SECTORS[generator.randint(7)], "EUR" if number % 9 == 0 else "USD"
        late = 0 if earlier else {17: 45, 58: 38}.get(number, 0)
        for _ in range(generator.randint(1, 3)):
            size, years = 1e6 * generator.lognormal(1.1, 0.75), generator.randint(2, 15) / 2
            lgd, amortising = generator.choice([25, 35, 45, 45, 60]), generator.rand() < 0.5
            size *= 1.03 if earlier and amortising else 1
            lgd -= 10 * (earlier and sector == "Property")
            terms = (
                f"{lgd},{years},{4 + first / 4},{'yes' if amortising else 'no'},{late},{100 * RATES[GRADES[first]]:g}"
            )
            if number not in ((108, 109, 110) if earlier else (3, 44)):
                lines.append(f"Fictional Borrower {number:03},{sector},{size:.0f},{currency},{grade.upper()},{terms}")
    return "\n".join(lines).encode()


def outcomes() -> bytes:
    """Six years of 700 companies, which default by a rule of their own, and not by the assessment's."""
    generator = np.random.RandomState(3)
    lines = [
        "Simulated data for fictional issuers",
        "",
        "Issuer,Date,Total assets,Total liabilities,Net income,Defaulted",
    ]
    for number in range(1, 701):
        assets, leverage, margin = generator.lognormal(6, 1), generator.beta(5, 4), generator.normal(0.02, 0.05)
        for year in range(2019, 2025):
            profit = margin + generator.normal(0, 0.06)
            leverage = float(np.clip(leverage - 0.4 * profit + generator.normal(0.01, 0.04), 0.05, 1.5))
            failed = generator.rand() < 1 / (1 + np.exp(7.6 - 4.5 * leverage + 13 * profit))
            figures = f"{assets:.1f},{assets * leverage:.1f},{assets * profit:.1f}"
            lines.append(f"Fictional Company {number:03},{year}-12-31,{figures},{int(failed)}")
            if failed:
                break
    return "\n".join(lines).encode()
