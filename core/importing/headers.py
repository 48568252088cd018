"""What a header says: the role of its column, and any currency and unit."""

import re
from functools import lru_cache
from typing import Literal

from core.importing.date_forms import folded
from core.importing.numbers import CURRENCY_CODES

Role = Literal[
    "assets",
    "market_value",
    "adjusted_close",
    "close",
    "liabilities",
    "equity",
    "log_returns",
    "returns",
    "short_term",
    "long_term",
]
DEFAULT_ROLES: tuple[Role, ...] = ("assets", "market_value", "adjusted_close", "close")

# Patterns over `words`. A header that is wholly one of them matches better than one that only contains it.
_ROLES: dict[Role, str] = {
    "assets": r"total ?assets?|assets? total|assets?|tot assets?|bs tot asset|atq?|(total|jumlah) (aset|aktiva)|aset"
    r"|bilanzsumme|gesamtvermogen|summe (der )?aktiva|aktiva|total (de l |des |du )?(actifs?|bilan)|actifs? total"
    r"|(total (de |del |do |dos )?)?a[c]?tivos?( tota(l|les|is))?|totale attivo|総資産|总资产|資産合計",
    "market_value": r"market ?(cap\w*|value( of equity)?)|(cur )?mkt ?cap|mcap|mkvaltq?|equity value|kapitalisasi pasar"
    r"|marktkapitalisierung|marktwert|capitali[sz]a\w+( (boursiere|bursatil))?|valor de mercado",
    "adjusted_close": r"adj(usted)? ?(close|closing)( price)?|close adj(usted)?|(cierre|fechamento) ajustado",
    "close": r"clos(e|ing)( price| last)?|(px )?last( price)?|(share |stock )?price|prc|prccd|terakhir"
    r"|(harga )?penutupan|harga( saham)?|schluss(kurs)?|zuletzt|kurs|dernier|(cours de )?cloture|cours|ultimo|cierre"
    r"|precio( de cierre)?|fechamento|preco|chiusura|終値|收盘价?",
    "liabilities": r"total ?liab\w*( net minority interest)?|liabilities( total)?|liab|ltq?|bs tot liab2?"
    r"|((total|jumlah) )?(liabilitas|kewajiban)|(summe )?verbindlichkeiten|fremdkapital|total (des )?dettes"
    r"|(total (de |del |do )?)?pas+ivos?( tota(l|les|is))?",
    "equity": r"(total |book )?((share|stock)holders? (s )?)?equity( gross minority interest)?|eq|[ts]eqq?"
    r"|((total|jumlah) )?ekuitas|eigenkapital|capitaux propres|patrimonio( neto| liquido)?",
    "short_term": r"(total )?(current|short term) (liabilities|debt)|lctq?|dlcq?",
    "long_term": r"(total )?(non ?current|long term) (liabilities|debt)( net minority interest)?|dlttq?",
    "log_returns": r"(log|ln) ?(returns?|ret)",
    "returns": r"((daily|weekly|monthly|simple) )?returns?|retx?|rendite|rendement|retorno|perubahan|change",
}
_NOT_THE_TOTAL = re.compile(
    r"\b(net|current|non|other|fixed|tangible|intangible|average|avg|return|turnover|ratio|to|per|and|weighted|"
    r"lancar|tetap|open|opening|high|low|change|liquid|tax|financial|earning|id|code|class|type|name|previous|prev|less|assets?|liabilities)\b"
)
_RATE = re.compile(
    r"%|\b(growth|percent\w*|pct|yields?|rates?|inflation|inflasi|spreads?|cds|bps?|yoy|qoq|pertumbuhan|wachstum\w*|"
    r"dgs ?\d+|\d+ (yr|mo))\b"
)
_DATE = re.compile(
    r"date|datum|\b(tanggal|tgl|fecha|data|periode?|periodo|day|time|timestamp|month|bulan|monat|mois|mes|quarter|"
    r"quartal|kuartal|triwulan|trimestre|f?year|tahun|jahr|annee|ano|stichtag|as of|repdte|caldt|dt)\b|日付|日期"
)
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
_UNITS = {
    1e3: r"thousands?|000s?|ribu(an)?|tsd|tausend|milliers|teur|keur|kusd",
    1e6: r"millions?|mn|mm|mln|mio|juta(an)?|millionen|millones|milhoes|meur|musd|(usd|eur|idr|gbp) m",
    1e9: r"billions?|bn|mrd|mili?y?ar|milliard(en|s)|bilhoes",
    1e12: r"trillions?|tn|triliun",
}


@lru_cache(maxsize=65536)
def words(header: str) -> str:
    """Lower-case words without accents or punctuation: `TotalAssets` and `total_assets` are both `total assets`."""
    return " ".join(re.findall(r"[^\W_]+|%", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header[:300]))))


@lru_cache(maxsize=65536)
def match(header: str, role: Role) -> int:
    """3 for a whole match, 1 for a header that contains the role, one more for a total; 0 for no match."""
    text, bare = words(header), words(re.sub(r"\(.*?\)|\[.*?\]", "", header))
    if re.fullmatch(_ROLES[role], bare) and (role in ("returns", "log_returns") or not is_rate(header)):
        return 3 + ("total" in bare)
    found = re.search(rf"\b(?:{_ROLES[role]})\b", text)
    if not found or len(found[0]) <= 4 or _NOT_THE_TOTAL.search(text.replace(found[0], "", 1)):
        return 0
    return 1 + ("total" in found[0])


def is_rate(text: str) -> bool:
    return bool(_RATE.search(words(text)))


def date_rank(header: str) -> int:
    """2 for the date of an observation, 1 for some other date, 0 for a header that does not speak of dates."""
    text = words(header)
    return 1 if _LATER_DATE.search(text) else 2 if _DATE.search(text) else 0


def is_foreign(header: str) -> bool:
    """In a language whose speakers write a decimal comma."""
    return bool(_FOREIGN.search(words(header)))


def names_issuer(header: str) -> bool:
    return bool(_ISSUER_NAME.search(words(header)))


def is_identifier(header: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(words(header).removesuffix(" 0"))) or header.strip() == "#"


def currency_in(text: str) -> str | None:
    found = words(text).upper().split()
    codes = {code for code in found if code in CURRENCY_CODES - {"TRY", "PEN", "RON", "COP", "RUB"}}
    codes |= {code for sign, code in (("€", "EUR"), ("£", "GBP")) if sign in text}
    codes |= {"IDR"} if {"RP", "RUPIAH"} & set(found) else set()
    return codes.pop() if len(codes) == 1 else None


def unit_in(text: str) -> float | None:
    units = [unit for unit, pattern in _UNITS.items() if re.search(rf"(?<!\d )\b(?:{pattern})\b", words(text))]
    return units[0] if len(units) == 1 else None
