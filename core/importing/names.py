"""Issuers' names: the one that a file's name suggests, and the form in which two are compared."""

import re
from functools import lru_cache
from pathlib import PurePath

from core.importing import headers
from core.importing.numbers import CURRENCY_CODES
from core.importing.vocabulary import folded

# Words that say what a file holds, or where it came from, rather than whose it is.
_DESCRIPTIVE = re.compile(
    r"daily|weekly|monthly|quarterly|annual|yearly|interim|historical|histor(y|is|ic)|data|prices?|quotes?|stocks?|"
    r"shares?|total|assets?|liabilities|balance|sheets?|income|statements?|financials|fundamentals|cash|flows?|market|"
    r"values?|caps?|marketcap|cds|spreads?|returns|close|export|download|reports?|copy|final|table|updated?|restated|"
    r"yahoo|yfinance|bloomberg|investing|wrds|crsp|compustat|fdic|pasted|cells|bs|pl|pnl|csv|xlsx?|"
    r"laporan|keuangan|neraca|harga|bilanz|guv|kurse|bilan|(19|20)\d\d(\d\d){0,2}|q[1-4]|fy\d*|(19|20)\d\dq[1-4]|v\d+"
)
_LEGAL_FORMS = frozenset(
    [
        "the",
        "inc",
        "incorporated",
        "corp",
        "corporation",
        "co",
        "company",
        "ltd",
        "limited",
        "plc",
        "llc",
        "lp",
        "pt",
        "tbk",
        "persero",
        "ag",
        "se",
        "sa",
        "nv",
        "spa",
        "ab",
        "oyj",
        "asa",
        "gmbh",
        "kgaa",
        "bhd",
        "and",
    ]
)
_EXCHANGE = re.compile(r"(?<=[A-Z\d])(\.[A-Z]{2}|\.[LTFOKN]| [A-Z]{2} Equity| CDS\b.*)$|^(NYSE|NASDAQ|IDX|LSE):")


def _describes(word: str) -> bool:
    plain = folded(word).strip("()[].")
    return bool(_DESCRIPTIVE.fullmatch(plain) or headers.unit_in(plain) or plain.upper() in CURRENCY_CODES)


def name_in(file_name: str) -> str | None:
    """The first run of words that do not describe the data: "btpn_quarterly_assets.csv" gives "Btpn"."""
    stem = re.sub(r"\s*\(\d+\)$", "", re.sub(r"\.[A-Za-z]{3,4}$", "", PurePath(file_name).name))
    kept: list[str] = []
    for word in re.findall(r"[^\s_-]+", stem):
        parts = headers.words(word).split()
        if parts and all(map(_describes, parts)):
            if kept:
                break
        elif kept or not (word.isdigit() and len(word) < 3):
            kept.append(word)
    while kept and kept[-1].casefold() in ("in", "of", "for", "and", "as"):
        kept.pop()
    if "".join(kept).islower():  # a short word without a vowel is a ticker
        kept = [word.upper() if re.fullmatch("[^aeiou]{1,5}", word) else word.title() for word in kept]
    return " ".join(kept) or None


def shown_name(label: str) -> str:
    """A terminal's name for a contract is the issuer's, with the contract's terms after it."""
    return re.sub(r"\s+CDS\b.*", "", label).strip() or label


@lru_cache(maxsize=16384)
def key_of(name: str) -> str:
    """Without case, punctuation, legal form or exchange: "PT Bank Mega Tbk" is "bank mega", and "MEGA.JK" is "mega"."""
    words = re.findall(r"[^\W_]+", folded(_EXCHANGE.sub("", name.strip()).replace(".", "")))
    kept = " ".join(word for word in words if word not in _LEGAL_FORMS) or " ".join(words)
    return kept.lstrip("0") if kept.isdigit() else kept
