"""What a header says: the role of its column, and any currency and unit."""

import re
from functools import lru_cache
from typing import Literal

from core.importing.numbers import CURRENCY_CODES
from core.importing.vocabulary import pattern_of, words

Role = Literal[
    "assets",
    "market_value",
    "adjusted_close",
    "close",
    "liabilities",
    "equity",
    "log_returns",
    "returns",
    "value",
]
DEFAULT_ROLES: tuple[Role, ...] = ("assets", "market_value", "adjusted_close", "close")

_ITEMS: dict[Role, str] = {"assets": "total_assets", "liabilities": "total_liabilities", "returns": "simple_returns"}
_QUALIFIERS = {"in", "rp", "ttm", "ltm", "ytd", "annual", "quarterly", "annualised", "annualized"}
_NOT_THE_TOTAL = re.compile(
    r"\b(net|current|non|other|fixed|tangible|intangible|average|avg|return|turnover|ratio|to|per|and|weighted|"
    r"lancar|tetap|open|opening|high|low|change|liquid|tax|financial|earning|id|code|class|type|name|previous|prev|less|assets?|liabilities)\b"
)
_RATE = re.compile(
    r"%|\b(growth|percent\w*|pct|yields?|rates?|inflation|inflasi|spreads?|cds|bps?|yo ?y|qo "
    r"?q|pertumbuhan|wachstum\w*|"
    r"dgs ?\d+|\d+ (yr|mo))\b"
)
_DATE_WORD = (
    r"\w*(?<!li)dates?|\w*datum|tanggal|tgl|fecha|data|periode?|periodo|day|time|timestamp|month|bulan|monat|mois|mes|"
    r"quarter|quartal|kuartal|triwulan|trimestre|f?yearq?|tahun|jahr|annee|ano|stichtag|as of|repdte|caldt|dt|"
    r"日付|日期"
)
_DATE = re.compile(rf"\b(?:{_DATE_WORD})\b")
_ONLY_DATE = re.compile(
    rf"((report\w*|fiscal|calendar|observation|trade|time|period|quarter|end|as of) )*({_DATE_WORD})( (end\w*|id))?"
)
QUARTER = re.compile("quarter|f?qtr|q|quartal|kuartal|triwulan|trimestre")
_LATER_DATE = re.compile(r"fil(ed|ing)|publi|updat|announc|accept|download|export|releas|start|begin|matur|\brdq\b")
_FOREIGN = re.compile(
    r"\b(tanggal|tgl|datum|fecha|data|periode|periodo|stichtag|jahr|monat|tahun|bulan|aset|kurs|harga)\b"
)
_ISSUER_NAME = re.compile(
    r"\b(name|conm|comnam|company|issuer|bank|firm|entity|institution|emiten|nama|unternehmen|empresa|societe|"
    r"ticker|tic|symbol|security)\b"
)
_IDENTIFIER = re.compile(
    r"\b(id|no|nr|num|row|index|unnamed|cert|gvkey|permno|permco|n?cusip|isin|cik|code|kode|rssd\w*)\b"
)
# Longer phrases first, as "miles de millones" holds two shorter ones.
_UNITS = (
    (1e9, r"miles de millones|billions?|bn|mrd|mili?y?ar|milliard(en|s)|milliarden|bilhoes"),
    (1e12, r"trillions?|tn|triliun"),
    (1e7, r"crores?"),
    (
        1e6,
        r"millions?|mn|mm|mln|mio|juta(an)?|millionen|millones|milhoes|meur|musd|(usd|eur|idr|gbp) m|m (usd|eur|gbp)",
    ),
    (1e3, r"thousands?|(?<!\d )000s?|ribu(an)?|tsd|tausend|milliers|miles de|mil|milhares|[tk] ?(eur|usd)"),
)


@lru_cache(maxsize=65536)
def match(header: str, role: Role) -> int:
    """3 for a whole match, 1 for a header that contains the role, one more for a total; 0 for no match."""
    text, whole = words(header), words(re.sub(r"\(.*?\)|\[.*?\]", "", header))
    pattern = "obs value" if role == "value" else pattern_of(_ITEMS.get(role, role))
    if re.fullmatch(pattern, whole):
        return 1 if is_rate(header) and "returns" not in role else 3 + ("total" in whole)
    found = re.search(rf"\b(?:{pattern})\b", text)
    if not found or len(found[0]) <= 4 or _NOT_THE_TOTAL.search(rest := text.replace(found[0], "", 1)):
        return 0
    # "AAPL Close" is a close, but "Close Brothers" and "Asset Management" are names.
    in_a_name = any(re.search(rf"\b{word.capitalize()}\b", header) for word in rest.split() if len(word) > 3)
    if (
        in_a_name
        and found[0] in ("close", "price", "asset", "assets", "equity", "cours")
        and not (unit_in(rest) or currency_in(rest))
    ):
        return 0
    return 1 + ("total" in found[0])


def bare(header: str) -> str:
    """Its words without what only says the unit, the currency or the period."""
    text = words(re.sub(r"\(.*?\)|\[.*?\]", "", header))
    for _, pattern in _UNITS:
        text = re.sub(rf"\b(?:{pattern})\b", "", text)
    return " ".join(word for word in text.split() if word.upper() not in CURRENCY_CODES and word not in _QUALIFIERS)


@lru_cache(maxsize=4096)
def is_rate(text: str) -> bool:
    return bool(_RATE.search(re.sub("(market|exchange) rates", "", words(text))))


def date_rank(header: str) -> int:
    """2 for the date of an observation, 1 for some other date, 0 for a header that does not speak of dates."""
    text = words(header)
    return 1 if _LATER_DATE.search(text) else 2 if _DATE.search(text) else 0


def is_date(header: str) -> bool:
    """Says "date" and no more, unlike "Profit for the year"."""
    return bool(_ONLY_DATE.fullmatch(words(header)))


def is_foreign(header: str) -> bool:
    """In a language whose speakers write a decimal comma."""
    return bool(_FOREIGN.search(words(header)))


def names_issuer(header: str) -> bool:
    return bool(_ISSUER_NAME.search(words(header)))


def is_identifier(header: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(words(header).removesuffix(" 0"))) or header.strip() == "#"


@lru_cache(maxsize=4096)
def currency_in(text: str) -> str | None:
    found = words(text).upper().split()
    codes = {code for code in found if code in CURRENCY_CODES - {"TRY", "PEN", "RON", "COP", "RUB"}}
    codes |= {code for sign, code in (("€", "EUR"), ("£", "GBP")) if sign in text}
    codes |= {"IDR"} if {"RP", "RUPIAH"} & set(found) else set()
    return codes.pop() if len(codes) == 1 else None


@lru_cache(maxsize=4096)
def unit_in(text: str) -> float | None:
    plain, units = words(text.replace("€", " eur ").replace("$", " usd ").replace("£", " gbp ")), []
    plain = re.sub(r"\b\d{1,3} (?=[a-z])", "0", plain)  # "over 5 million" is a size, not a unit
    for unit, pattern in _UNITS:
        plain, count = re.subn(rf"\b(?:{pattern})\b", "", plain)
        units += [unit] * bool(count)
    return units[0] if len(units) == 1 else None
