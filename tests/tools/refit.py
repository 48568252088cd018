"""Fits the assessment and writes resources/assessment: python -m tests.tools.refit PANELS_FOLDER"""

import hashlib
import itertools
import json
import re
import sys
from pathlib import Path

import numpy as np
import pandas as pd

from core.assessment.fitted_sample import digests
from core.assessment.inputs import INPUTS, ratios_of
from core.assessment.scale import FOLDER
from core.assessment.settings import Settings
from core.assessment.shares import shares_on
from core.assessment.table import read_table
from tests.tools.monotone_logit import fit_steps, knots_of, ramps, significant
from tests.tools.real_issuers import LAST_INDONESIAN_DAY, daily_and_yearly, indonesian_issuers

DESIGN = 1  # raise it when an input changes its meaning; the rest of the version is a digest of the coefficients
SAMPLES = {
    "companies": (
        "us_companies.csv",
        "Listed US companies: sowide/bankruptcy_dataset, CC BY 4.0, from 'Machine Learning for Bankruptcy Prediction "
        "in the American Stock Market', Future Internet 14(8):244, 2022.",
    ),
    "banks": ("us_banks.csv", "US banks: Javelin1991/htet_predict_bank_failure, MIT licence."),
}
BRIDGE_CREDIT = "Market values, without outcomes: Indonesia Stock Exchange, through ledwindra/indonesia-stock-exchange."
# Shrinkage and smoothing. A listed company's many inputs overlap, so they are held back the most.
PENALTIES = {"listed_company": (8, 4), "company": (4, 4), "bank": (1, 4), "listed_financial": (0.5, 4)}
# Companies without debt fail far from default, when their cash runs out. No financial firm is like them.
INDEBTED = 0.3
PRICE_HISTORY = ("distance_to_default", "share_return")


def company_inputs(market, profit, current, history):
    """`market` is "history", "value" or ""; `profit` names the measures of it that are given."""
    income, ebit = "net_income" in profit, "ebit" in profit
    wanted = [
        (market == "history", PRICE_HISTORY),
        (market, ("market_leverage", "market_to_assets")),
        (market and income, ("net_loss",)),
        (market and ebit, ("operating_loss",)),
        (True, ("leverage",)),
        (current, ("current_leverage", "liquidity")),
        (income, ("profitability", "profit_cover")),
        (ebit and not income, ("operating_profitability",)),
        (ebit and not market, ("operating_cover",)),
        ("retained_earnings" in profit, ("retained_earnings",)),
        (history and income, ("earlier_profitability",)),
        (history and income and current, ("current_leverage_growth",)),
        (history and not income, ("leverage_growth",)),
    ]
    return tuple(key for given, keys in wanted if given for key in keys)


def designs():
    """The model, sample and inputs of every variant, the best informed first."""
    profits = (("net_income", "ebit"), ("net_income",), ("ebit",), ("retained_earnings",), ())
    for market, *rest in itertools.product(("history", "value", ""), profits, (True, False), (True, False)):
        yield "listed_company" if market else "company", "companies", company_inputs(market, *rest)
    yield "listed_company", "companies", (*PRICE_HISTORY, "market_leverage")  # a watchlist may lack total assets
    yield "listed_company", "companies", ("market_leverage",)
    yield "listed_financial", "companies", ("distance_to_default",)
    for others in (("profitability", "capital_fall"), ("profitability",), ("capital_lost",), ()):
        yield "bank", "banks", ("capital", *others)


class Sample:
    """A panel's rows with a known outcome, up to a year."""

    def __init__(self, table, last_year):
        read = read_table(table, "company")
        years = pd.to_datetime(table["date"]).dt.year.to_numpy()
        keep = table["defaulted"].notna().to_numpy() & pd.isna(read.reasons) & (years <= last_year)
        self.defaulted, self.days, self.years = table["defaulted"].to_numpy()[keep], read.rows.days[keep], years[keep]
        self.ratios = {key: values[keep] for key, values in ratios_of(read.facts).items()}
        self.shapes = {}

    def shape(self, key):
        if key not in self.shapes:
            known = ~np.isnan(self.ratios[key])
            values = self.ratios[key][known]
            low, typical, high = map(significant, np.quantile(values, (0.001, 0.5, 0.999)))
            knots = knots_of(values, self.defaulted[known])
            self.shapes[key] = {"typical": typical, "range": [low, high], "knots": knots}
        return self.shapes[key]

    def fit(self, model, keys):
        rows = np.all([~np.isnan(self.ratios[key]) for key in keys], axis=0)
        if model == "listed_financial":
            rows &= self.ratios["market_leverage"] > INDEBTED
        signs = [1 if INPUTS[key].raises_risk else -1 for key in keys]
        blocks = [s * ramps(self.ratios[k][rows], self.shape(k)["knots"]) for s, k in zip(signs, keys, strict=True)]
        level, steps = fit_steps(blocks, self.defaulted[rows], *PENALTIES[model])
        effects = {}
        for key, sign, own in zip(keys, signs, steps, strict=True):
            heights = sign * np.append(0, np.cumsum(own))
            typical = np.interp(self.shape(key)["typical"], self.shape(key)["knots"], heights)
            level += typical
            effects[key] = ((heights - typical).round(4) + 0.0).tolist()
        return {"typical_log_odds": round(float(level), 4), "effects": effects}

    def summary(self):
        years = [int(self.years.min()), int(self.years.max())]
        return {"years": years, "rows": len(self.years), "defaults": int(self.defaulted.sum()), "inputs": self.shapes}


def read_samples(folder, last_years=None):
    return {
        name: Sample(pd.read_csv(Path(folder) / file), (last_years or {}).get(name, 9999))
        for name, (file, _) in SAMPLES.items()
    }


def fit_bridge(issuers):
    """The power law that gives daily estimates the mean and spread, in logs, of yearly ones for the same shares."""
    pairs = [
        [shares_on(each.listing, LAST_INDONESIAN_DAY, Settings().window).volatility(None) for each in pair]
        for pair in daily_and_yearly(issuers)
    ]
    daily, yearly = np.log(pd.DataFrame(pairs).dropna().to_numpy()).T
    exponent = yearly.std() / daily.std()
    scale = np.exp(yearly.mean() - exponent * daily.mean())
    return {
        "credit": BRIDGE_CREDIT,
        "shares": len(daily),
        "scale": significant(scale),
        "exponent": significant(exponent),
    }


def fit(samples, bridge, wanted=None):
    """What coefficients.json holds."""
    variants = [{"model": m, "sample": s, **samples[s].fit(m, keys)} for m, s, keys in wanted or designs()]
    summaries = {name: {"credit": SAMPLES[name][1], **sample.summary()} for name, sample in samples.items()}
    digest = hashlib.sha256(json.dumps([summaries, bridge, variants]).encode()).hexdigest()[:6]
    about = (
        "The log-odds of default within a year are typical_log_odds plus each input's effect, read off a straight "
        "line between its knots and flat beyond them. An issuer takes the first variant whose inputs it has. "
        "A volatility v from monthly or finer returns counts as the bridge's scale times v to its exponent."
    )
    return {
        "version": f"{DESIGN}-{digest}",
        "about": about,
        "samples": summaries,
        "bridge": bridge,
        "variants": variants,
    }


def fitted_defaults(samples):
    found = sorted(
        digest
        for s in samples.values()
        for digest in digests(s.days[s.defaulted == 1], s.ratios["leverage"][s.defaulted == 1])
    )
    about = "Digests by which a back-test recognises the defaults that were fitted."
    return {"about": about, "digests": [" ".join(found[at : at + 12]) for at in range(0, len(found), 12)]}


def write(name, content):
    """With each list of numbers on one line."""
    text = re.sub(r"\[[-+\d\s.,e]+\]", lambda found: json.dumps(json.loads(found[0])), json.dumps(content, indent=2))
    (FOLDER / name).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    panels = read_samples(sys.argv[1])
    coefficients = fit(panels, fit_bridge(indonesian_issuers(Path(sys.argv[1]))))
    write("coefficients.json", coefficients)
    write("fitted_defaults.json", fitted_defaults(panels))
    print(f"Wrote version {coefficients['version']}, with {len(coefficients['variants'])} variants.")
