import math

import numpy as np
import pytest
from scipy import integrate

from core.api import InputError, NoteCase, price_note, simulate_note, to_json
from core.note.risk import note_risk
from tests.curves import HUMPED, KINKS, TREASURY, humped_discount, level_curve, on_curve
from tests.support import NOTES

MIXED = NOTES["mixed_five_quarterly"]["case"]


@pytest.mark.parametrize("name", NOTES)
def test_a_flat_curve_gives_the_reference_cases(name):
    case = NOTES[name]["case"]
    result = to_json(price_note(on_curve(case, level_curve(case["rate"]))))
    for key, value in NOTES[name]["expected"].items():
        assert result[key] == pytest.approx(value, abs=1e-6 if key.startswith("fair") else 5e-6)


@pytest.mark.parametrize("maturity", [0.2, 4, 11.3])
def test_independent_names_against_plain_quadrature(maturity):
    names = [{"hazard": 0.07, "recovery": 0.6}, {"hazard": 0.03, "recovery": 0.1}]
    issuer = {"hazard": 0.02, "recovery": 0.5}
    result = price_note(
        {"names": names, "issuer": issuer, "k": 1, "maturity": maturity, "curve": HUMPED, "rho": 0, "alpha": 1}
    )
    dates = np.arange(maturity, 1e-9, -1)[::-1]
    starts = np.append(0, dates[:-1])

    def integral(hazard, start=0.0, end=maturity, weight=lambda t: 1):
        return integrate.quad(
            lambda t: weight(t) * math.exp(-hazard * t) * humped_discount(t), start, end, points=KINKS
        )[0]

    def annuity(hazard):
        return (dates - starts) @ (np.exp(-hazard * dates) * humped_discount(dates))

    principal = math.exp(-0.12 * maturity) * humped_discount(maturity) + (0.042 + 0.003 + 0.01) * integral(0.12)
    assert (result.annuity, result.principal_leg) == pytest.approx((annuity(0.12), principal), abs=5e-8)
    accrued = sum(0.1 * integral(0.1, a, b, lambda t, a=a: t - a) for a, b in zip(starts, dates, strict=True))
    assert result.swap_spread == pytest.approx(0.055 * integral(0.1) / (annuity(0.1) + accrued), abs=1e-6)


@pytest.mark.parametrize("curve", [HUMPED, TREASURY])
def test_a_sloped_curve_agrees_with_the_simulation(curve):
    quoted = {"recovery": 0.4, "cds_curve": [{"tenor": 1, "spread": 0.01}, {"tenor": 5, "spread": 0.03}]}
    case = on_curve({**MIXED, "names": [*MIXED["names"], quoted]}, curve)
    exact, simulated = price_note(case), simulate_note(case, 300_000)
    assert exact.fair_coupon == pytest.approx(simulated.fair_coupon, abs=3 * simulated.standard_error)
    assert exact.swap_spread == pytest.approx(simulated.swap_spread, rel=0.015)


def test_risk_on_a_curve_equals_repricing():
    case = NoteCase.parse(on_curve({**MIXED, "contractual_coupon": 0.08}, HUMPED))
    risk, base = note_risk(case), price_note(case).note_value
    higher = {"zero_rates": [{**pillar, "rate": pillar["rate"] + 1e-4} for pillar in HUMPED["zero_rates"]]}
    assert risk.rate.value == pytest.approx(price_note(case.but(curve=higher)).note_value - base, abs=1e-10)
    after = price_note(case.but(names=case.names[1:], k=case.k - 1)).note_value
    assert risk.names[0].jump_to_default == pytest.approx(after - base, abs=1e-6)
    dates = np.arange(case.maturity, 0, -0.25)
    promised = 0.02 * humped_discount(dates).sum() + humped_discount(case.maturity)
    assert risk.loss.expected == pytest.approx(promised - base, abs=1e-6)


def test_a_note_takes_a_rate_or_a_curve():
    with pytest.raises(InputError, match="curve: Give either rate or curve"):
        price_note({**MIXED, "curve": HUMPED})
    with pytest.raises(InputError, match="rate: This key is missing"):
        price_note(on_curve(MIXED, None))
