"""Prints the tables of docs/validation.md: python -m tests.tools.assessment_validation DATA PANELS

The gradient-boosting rows need scikit-learn, which is no dependency of the project; without it they are left out.
"""

import datetime
import importlib.util
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import special

from core.assessment.accuracy import accuracy
from core.assessment.backtest import backtest
from core.assessment.inputs import ratios_of
from core.assessment.issuers import assess
from core.assessment.models import Coefficients
from core.assessment.results import Assessed
from core.assessment.settings import Settings
from core.assessment.table import assess_issuers, read_table
from core.assessment.term_structure import default_curve
from tests.tools import real_issuers, refit
from tests.tools.validation import table

LAST_FITTED = {"companies": 2008, "banks": 1986}
TOTALS = ["issuer", "date", "defaulted", "total_assets", "total_liabilities"]
INDONESIAN_DATES = (datetime.date(2020, 6, 30), datetime.date(2020, 12, 30))
RISK_PREMIUM, RECOVERY = 0.15, 0.4


def figures(result, rate):
    low, high = result.auc_interval
    return (
        f"{result.auc:.3f} ({low:.2f} to {high:.2f})",
        f"{result.log_loss_skill:.3f}",
        f"{result.mean_probability / rate:.2f}",
    )


def later(panel, sample):
    """With the fitted years' outcomes blanked, so that those rows are history only."""
    return panel.assign(defaulted=panel["defaulted"].where(panel["date"].str[:4].astype(int) > LAST_FITTED[sample]))


def boosted(panel, sample):
    from sklearn.ensemble import HistGradientBoostingClassifier

    ratios = pd.DataFrame(ratios_of(read_table(panel, "company").facts)).dropna(axis=1, how="all")
    tested = later(panel, sample)["defaulted"].notna()
    fitted = panel["defaulted"].notna() & ~tested
    trees = HistGradientBoostingClassifier(
        learning_rate=0.04,
        max_iter=200,
        max_depth=3,
        min_samples_leaf=50,
        l2_regularization=5,
        max_features=0.3,
        early_stopping=False,
        random_state=0,
    ).fit(ratios[fitted], panel["defaulted"][fitted])
    return accuracy(trees.predict_proba(ratios[tested])[:, 1], panel["defaulted"][tested].to_numpy() == 1)


def out_of_time(panels, bridge):
    fitted = Coefficients.of(refit.fit(refit.read_samples(panels, LAST_FITTED), bridge))
    companies, banks = (pd.read_csv(panels / file) for file, _ in refit.SAMPLES.values())
    unlisted = companies.drop(columns="market_value")
    scored = assess_issuers(companies, "financial", coefficients=fitted)["model"] == "listed_financial"
    scored &= (
        companies["total_liabilities"] / (companies["total_liabilities"] + companies["market_value"]) > refit.INDEBTED
    )
    indebted = companies.assign(defaulted=companies["defaulted"].where(scored))
    cases = (
        ("Listed company", companies, "companies", "company", True),
        ("Listed financial, on indebted companies", indebted, "companies", "financial", False),
        ("Company, statements only", unlisted, "companies", "company", True),
        (
            "The same, one year's statements",
            unlisted.assign(issuer=range(len(unlisted))),
            "companies",
            "company",
            False,
        ),
        ("The same, two totals for two years", companies[TOTALS], "companies", "company", False),
        ("Bank", banks, "banks", "bank", True),
        ("The same, without net income", banks[TOTALS], "banks", "bank", False),
    )
    for name, panel, sample, kind, with_trees in cases:
        result = backtest(later(panel, sample), kind, coefficients=fitted)
        counts = f"{result.defaults} of {result.observations:,}"
        yield name, counts, *figures(result, result.default_rate)
        if with_trees and importlib.util.find_spec("sklearn"):
            yield "Gradient boosting, same inputs", counts, *figures(boosted(panel, sample), result.default_rate)
        if list(panel) == TOTALS:
            yield "Leverage alone", counts, *figures(result.leverage, result.default_rate)


def indonesian_rows(issuers, panels):
    """Each issuer without an earlier event, on two dates, with whether an event came within a year."""
    events = pd.read_csv(panels / "idx_events.csv", index_col="issuer", parse_dates=["event_date"])
    rows = []
    for day in INDONESIAN_DATES:
        ahead = (events["event_date"] - pd.Timestamp(day)).dt.days
        gone = set(events.index[(ahead <= 0) | (events["already_flagged_at_start"] == 1)])
        for answer in assess([(each, day) for name, each in issuers.items() if name not in gone], Settings(rate=0.04)):
            event = ahead.get(answer.name, np.inf) <= 365
            rows.append((answer, event, event and pd.notna(events["payment_default_date"][answer.name])))
    return rows


def indonesia(issuers, panels):
    rows = indonesian_rows(issuers, panels)
    print(f"{len(rows)} rows, {sum(not isinstance(row[0], Assessed) for row in rows)} skipped\n")
    rows = [row for row in rows if isinstance(row[0], Assessed)]
    groups = {
        "All": rows,
        "Listed company, daily returns": [row for row in rows if row[0].model == "listed_company"],
        "Share set aside": [row for row in rows if row[0].alert],
        "All, payment defaults only": [(answer, missed, missed) for answer, _, missed in rows],
    }
    for name, group in groups.items():
        event = np.array([row[1] for row in group])
        chance = np.array([row[0].default_probability for row in group])
        leverage = np.array([row[0].total_liabilities / row[0].total_assets for row in group])
        result, plain = accuracy(chance, event), accuracy(chance, event, leverage)
        shares = f"{chance.mean():.2%}", f"{event.mean():.2%}"
        yield name, f"{event.sum()} of {len(group):,}", figures(result, 1)[0], f"{plain.auc:.3f}", *shares


def daily_against_yearly(issuers):
    """The same companies at the end of 2021, from every day's value and from one value a year."""
    day = real_issuers.LAST_INDONESIAN_DAY
    pairs = [assess([(each, day) for each in pair], Settings()) for pair in real_issuers.daily_and_yearly(issuers)]
    for model in ("listed_company", "listed_financial"):
        both = [pair for pair in pairs if all(getattr(answer, "model", None) == model for answer in pair)]
        chances = pd.DataFrame([[answer.default_probability for answer in pair] for pair in both])
        means = (f"{mean:.2%}" for mean in chances.mean())
        agreement = f"{chances.rank().corr().iloc[0, 1]:.3f}"
        yield both[0][0].model_name, len(both), *means, f"{(chances[0] / chances[1]).median():.2f}", agreement


def five_year_spread(probability, rate):
    """In basis points, with quarterly premiums, and defaults midway through a quarter."""
    times = np.arange(21) / 4
    failed = special.ndtr(special.ndtri(default_curve(probability, times)) + RISK_PREMIUM * np.sqrt(times))
    protection = np.diff(failed) @ np.exp(-rate * (times[1:] - 1 / 8))
    premiums = (1 - (failed[1:] + failed[:-1]) / 2) @ np.exp(-rate * times[1:]) / 4
    return 1e4 * (1 - RECOVERY) * protection / premiums


def against_cds(issuers, quotes, rates):
    """At each quarter's last trading day, for the issuers with a year's prices and a quote."""
    days = quotes.loc["2006-12":].groupby(pd.Grouper(freq="QE")).tail(1).index
    pairs = [(name, day) for day in days for name in issuers if quotes[name][day] > 0]
    answers = assess([(issuers[name], day.date()) for name, day in pairs], Settings())
    rows = [
        (day.year, five_year_spread(answer.default_probability, rates[day]), quotes[name][day])
        for (name, day), answer in zip(pairs, answers, strict=True)
        if isinstance(answer, Assessed)
    ]
    return pd.DataFrame(rows, columns=["year", "model", "quote"])


def spread_rows(spreads):
    for name, rows in (*spreads.groupby("year"), ("All", spreads)):
        factor = np.exp(np.log(rows["model"] / rows["quote"]).abs().median())
        agreement = rows["model"].rank().corr(rows["quote"].rank())
        medians = (f"{rows[side].median():.0f}" for side in ("model", "quote"))
        yield name, len(rows), *medians, f"{factor:.2f}", f"{agreement:.2f}"


def named(cases):
    for evidence, day in cases:
        (answer,) = assess([(evidence, datetime.date.fromisoformat(day))], Settings())
        yield evidence.name, day, answer.model_name, f"{answer.default_probability:.2%}", answer.grade


def main(data, panels):
    idx = real_issuers.indonesian_issuers(panels)
    table(
        ["Model", "Defaults", "AUC (95%)", "Skill", "Predicted / realised"], out_of_time(panels, refit.fit_bridge(idx))
    )
    table(["Rows", "Events", "AUC (95%)", "Leverage alone", "Predicted", "Realised"], list(indonesia(idx, panels)))
    table(["Model", "Issuers", "Daily", "Yearly", "Median ratio", "Rank correlation"], daily_against_yearly(idx))
    firms, quotes, rates = real_issuers.us_financials(data)
    heads = ["Year", "Quotes", "Median spread", "Median CDS", "Typical factor", "Rank correlation"]
    table(heads, spread_rows(against_cds(firms, quotes, rates)))
    banks = real_issuers.fdic_banks(data)
    cases = [
        *((firms["LEH"], day) for day in ("2007-06-29", "2008-03-31", "2008-06-30", "2008-09-12")),
        *((firms[name], "2008-06-30") for name in ("FMCC", "FNMA", "AIG", "C", "JPM", "BRK")),
        (real_issuers.bed_bath_and_beyond(data), "2022-12-30"),
        *((idx[name], "2020-12-30") for name in ("GIAA", "SRIL", "PBRX", "TDPM")),
        *((idx[name], "2021-12-30") for name in ("SRIL", "BBCA", "TLKM", "ASII")),
        (real_issuers.cimb_niaga(data), "2021-12-30"),
        *((bank, "2023-02-28") for bank in banks.values()),
    ]
    table(["Issuer", "As of", "Model", "Probability", "Grade"], named(cases))


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*map(Path, sys.argv[1:]))
