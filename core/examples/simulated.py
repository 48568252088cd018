"""The examples' simulated files. NumPy's legacy generator is used because its streams never change."""

import numpy as np

# name: (asset volatility, leverage at the start, drift, loading on the market)
LISTED = {
    "Fictional Builders": (0.11, 0.72, -0.085, 0.6),
    "Fictional Bank": (0.04, 0.88, 0.02, 0.8),
    "Fictional Air": (0.17, 0.62, -0.03, 0.65),
    "Fictional Steel": (0.2, 0.52, 0.0, 0.7),
    "Fictional Power": (0.1, 0.6, 0.04, 0.4),
    "Fictional Retail": (0.19, 0.5, 0.02, 0.55),
    "Fictional Software": (0.3, 0.2, 0.1, 0.5),
    "Fictional Mining": (0.25, 0.55, -0.1, 0.45),
}


def tour_history() -> bytes:
    """Fifteen years of monthly assets with Variance Gamma returns, and liabilities near 68% of them."""
    generator = np.random.RandomState(11)
    clock = generator.gamma(1 / 0.8, 0.8, 180)
    returns = 0.0165 - 0.011 * clock + 0.034 * np.sqrt(clock) * generator.standard_normal(180)
    assets = 2400 * np.exp(np.append(0, np.cumsum(returns)) - returns.sum())
    liabilities = 0.68 * np.convolve(np.pad(assets, (11, 0), mode="edge"), np.full(12, 1 / 12), "valid")
    dates = (np.datetime64("2011-01") + np.arange(181)).astype("datetime64[D]") - 1
    size = liabilities / 0.68
    profit = size * (0.02 + 0.25 * (assets / size - 1))
    items = {
        "Total assets": assets,
        "Total liabilities": liabilities,
        "Current assets": 0.3 * assets,
        "Current liabilities": 0.36 * liabilities,
        "Retained earnings": 0.4 * (assets - liabilities),
        "EBIT TTM": profit + 0.04 * liabilities,
        "Net income TTM": profit,
    }
    header = ",".join(["Date", *(f"{item} (USD million)" for item in items)])
    rows = (",".join([str(day), *(f"{line[at]:.1f}" for line in items.values())]) for at, day in enumerate(dates))
    return "\n".join(["Simulated data for a fictional issuer", "", header, *rows]).encode()


def listed_issuers() -> bytes:
    """Three years of daily market values from Merton's model, with quarterly statements. One issuer is delisted."""
    from scipy.special import ndtr

    generator = np.random.RandomState(5)
    days = np.arange("2022-12-30", "2026-01-01", dtype="datetime64[D]")
    days = days[np.is_busday(days)]
    quarter_ends = np.append(np.diff(days.astype("datetime64[M]").astype(int) // 3) > 0, True)
    market = generator.standard_normal(len(days))
    lines = [
        "Simulated data for fictional issuers",
        "",
        "Issuer,Date,Market value (USD million),Total assets,Total liabilities,Net income TTM",
    ]
    for name, (volatility, leverage, drift, loading) in LISTED.items():
        shocks = loading * market + np.sqrt(1 - loading**2) * generator.standard_normal(len(days))
        assets = 10_000 * np.exp(np.cumsum(drift / 252 + volatility * (shocks - shocks.mean()) / np.sqrt(252)))
        debt = 10_000 * leverage * 1.004 ** np.cumsum(quarter_ends)
        distance = (np.log(assets / debt) + 0.04) / volatility - volatility / 2
        equity = assets * ndtr(distance + volatility) - debt * np.exp(-0.04) * ndtr(distance)
        last = len(days) - (60 if name == "Fictional Mining" else 0)
        book = debt / leverage * (assets / 10_000) ** 0.3
        statements = [f"{a:.0f},{d:.0f},{a * (0.02 + 0.6 * drift):.0f}" for a, d in zip(book, debt, strict=True)]
        lines += [f"{name},{days[i]},{equity[i]:.2f},{statements[i] if quarter_ends[i] else ',,'}" for i in range(last)]
    return "\n".join(lines).encode()
