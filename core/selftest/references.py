"""Values that were published, or computed by independent methods. docs/validation.md gives their sources."""

import math
from collections.abc import Callable
from typing import Any

from core import api

PAPER_NOTE = {
    "names": [{"hazard": 0.05, "recovery": 0.3}] * 3,
    "issuer": {"hazard": 0.01, "recovery": 0.3},
    "k": 2,
    "maturity": 5,
    "rate": 0.0175,
    "rho": 0.5,
    "alpha": 0.5,
}
PAPER_COUPON = 0.0465962712
_HULL_WHITE = {
    "names": [{"hazard": 0.01, "recovery": 0.4}] * 10,
    "issuer": {"hazard": 0, "recovery": 0.4},
    "k": 1,
    "maturity": 5,
    "rate": 0.05,
    "rho": 0.3**0.5,
    "alpha": 1,
    "coupons_per_year": 4,
}
_CDS_NOTE = {**_HULL_WHITE, "names": [{"cds_spread": 0.02, "recovery": 0.4}]}
_ZERO = {"rate": 0.04, "coupon_rate": 0, "maturity": 5, "hazard": 0.02, "recovery": 0}
_NORMAL = {"kind": "normal", "mean": 0.004, "sigma": 0.06}
_SERIES = {**_NORMAL, "kind": "gram_charlier", "skewness": -0.6, "kurtosis": 6.0}
_GAMMA = {"kind": "variance_gamma", "location": 0.014, "sigma": 0.055, "nu": 1.2, "theta": -0.01}
_CIMB = {"kind": "variance_gamma", "location": 0.00317, "sigma": 0.02214, "nu": 1.512104, "theta": 0.00071}
_FANG = {"kind": "variance_gamma", "periods_per_year": 1, "location": 0, "sigma": 0.12, "nu": 0.2, "theta": -0.14}
_QUARTERLY = [(quarter / 4, 1.225) for quarter in range(1, 21)]
_CIMB_PAYMENTS = [(3, 22_162_500_000), (5, 22_162_500_000)]


def _bond(
    model: dict[str, Any], payments: list[Any], assets: float = 100, face: float = 70, rate: float = 0.04
) -> api.BondResult:
    schedule = [{"time": time, "coupon": coupon} for time, coupon in payments]
    monthly = {"periods_per_year": 12, **model}
    return api.analyse_bond({"assets": assets, "face": face, "rate": rate, "payments": schedule, "model": monthly})


def _cimb() -> api.BondResult:
    return _bond(_CIMB, _CIMB_PAYMENTS, 256_211_135e6, 75e9, 0.0575)


def _hull() -> api.ImpliedAssets:
    return api.assets_from_equity({"equity": 3, "equity_volatility": 0.8, "debt": 10, "rate": 0.05})


# name, computation, expected value, tolerance
NUMBERS: tuple[tuple[str, Callable[[], float], float, float], ...] = (
    (
        "Variance Gamma call (Fang and Oosterlee)",
        lambda: _bond(_FANG, [(1, 0)], 100, 90, 0.1).equity,
        19.099354724,
        1e-6,
    ),
    ("Two-payment threshold, CIMB Niaga", lambda: _cimb().payments[0].threshold, 108_694_382_100, 2e7),
    ("Its log10 default probability", lambda: _cimb().log10_default_probability or 0, -143.4952674, 0.005),
    ("Quarterly bond, Normal", lambda: _bond(_NORMAL, _QUARTERLY).default_probability, 0.2452538397, 2e-5),
    ("Quarterly bond, Gram-Charlier", lambda: _bond(_SERIES, _QUARTERLY).default_probability, 0.2454044703, 2e-5),
    ("Quarterly bond, Variance Gamma", lambda: _bond(_GAMMA, _QUARTERLY).default_probability, 0.2195818536, 2e-5),
    ("Zero-coupon bond on a flat hazard", lambda: api.value_bond(_ZERO).dirty_price, 100 * math.exp(-0.3), 1e-9),
    ("Second-to-default note (Wu)", lambda: api.price_note(PAPER_NOTE).fair_coupon, PAPER_COUPON, 1e-6),
    ("Basket swap spread (Hull and White)", lambda: api.price_note(_HULL_WHITE).swap_spread, 0.0440, 1.5e-4),
    ("A CDS quote reprices", lambda: api.price_note(_CDS_NOTE).swap_spread * 360 / 365, 0.02, 1e-7),
    ("Assets implied by equity (Hull)", lambda: _hull().asset_value, 12.395387, 1e-6),
    ("Their default probability", lambda: _hull().default_probability, 0.126971, 1e-6),
)
