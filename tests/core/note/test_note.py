import csv
import math
import tracemalloc

import numpy as np
import pytest

from core.api import InputError, NoteCase, price_note, simulate_note, to_json
from core.curves.timing import payment_times
from core.note.correlation import coupon_table
from core.note.risk import note_risk
from core.note.simulation import simulate
from tests.support import NOTES, REFERENCE

PAPER, MIXED = NOTES["paper_k2"]["case"], NOTES["mixed_five_quarterly"]["case"]
HULL_WHITE = {
    0: [603, 98, 12, 1, 0, 0, 0, 0, 0, 0],
    0.3: [440, 139, 53, 21, 8, 3, 1, 0, 0, 0],
    0.6: [293, 137, 79, 49, 31, 19, 12, 7, 3, 1],
}


@pytest.mark.parametrize("name", NOTES)
def test_reference_cases(name):
    result = to_json(price_note(NOTES[name]["case"]))
    for key, value in NOTES[name]["expected"].items():
        assert result[key] == pytest.approx(value, abs=1e-6 if key.startswith("fair") else 5e-6)


@pytest.mark.parametrize("name", [name for name in NOTES if name.startswith("paper")])
def test_simulation_agrees_with_the_papers_cases(name):
    result, expected = simulate_note(NOTES[name]["case"], 200_000), NOTES[name]["expected"]
    assert result.fair_coupon == pytest.approx(expected["fair_coupon"], abs=2 * result.standard_error)
    assert to_json(result.scenarios) == pytest.approx(expected["scenarios"], abs=4e-3)
    assert result.swap_spread == pytest.approx(price_note(NOTES[name]["case"]).swap_spread, rel=0.03)


def test_the_papers_tables():
    tables = {k: coupon_table(NoteCase.parse(PAPER), k) for k in (1, 2, 3)}
    rows = list(csv.DictReader((REFERENCE / "wu_2011_tables.csv").read_text().splitlines()))
    assert len(rows) == 228
    for row in rows:
        table, line = tables[int(row["k"])], round(10 * float(row["rho"])) + 9
        coupon = (
            table.without_issuer[line]
            if row["alpha"] == "no issuer"
            else table.coupons[line, round(2 * float(row["alpha"]))]
        )
        assert coupon == pytest.approx(float(row["exact_percent"]) / 100, abs=1e-6)


@pytest.mark.parametrize("correlation", HULL_WHITE)
def test_hull_white_spreads(correlation):
    case = {
        **PAPER,
        "names": [{"hazard": 0.01, "recovery": 0.4}] * 10,
        "rate": 0.05,
        "rho": math.sqrt(correlation),
        "coupons_per_year": 4,
    }
    assert [1e4 * price_note({**case, "k": k}).swap_spread for k in range(1, 11)] == pytest.approx(
        HULL_WHITE[correlation], abs=1.5
    )


def single_name_coupon(hazard, recovery, maturity=5.0, per_year=1, rate=0.0175):
    dates, decay = payment_times(maturity, per_year), hazard + rate
    principal = math.exp(-decay * maturity) + recovery * hazard / decay * -math.expm1(-decay * maturity)
    return (1 - principal) / (np.diff(dates, prepend=0) @ np.exp(-decay * dates))


@pytest.mark.parametrize(
    ("changes", "hazard"),
    [
        ({"rho": 0, "k": 1, "alpha": 1}, 0.16),
        ({"rho": 1, "k": 1, "alpha": 1}, 0.06),
        ({"rho": -1, "k": 3, "alpha": 1}, 0.06),
        ({"rho": 1, "k": 2, "alpha": 0}, 0.05),
        ({"names": [{"hazard": 0, "recovery": 0.9}] * 3}, 0.01),
        ({"names": [{"hazard": 0, "recovery": 0.9}] * 3, "issuer": {"hazard": 0, "recovery": 0}}, 0),
    ],
)
@pytest.mark.parametrize(("maturity", "per_year"), [(5, 1), (3.3, 4)])
def test_limits_reduce_to_one_name(changes, hazard, maturity, per_year):
    result = price_note({**PAPER, **changes, "maturity": maturity, "coupons_per_year": per_year})
    assert result.fair_coupon == pytest.approx(single_name_coupon(hazard, 0.3, maturity, per_year), abs=2e-7)


def random_note(generator, extreme=False):
    def credit():
        recovery, level = generator.uniform(0, 0.7), generator.uniform(0.01, 0.12)
        curve = [{"time": time, "hazard": level * generator.uniform(0, 2)} for time in (1, 2.5, 6)]
        quotes = [{"tenor": tenor, "spread": level * (0.3 + tenor / 30)} for tenor in (1, 3, 5)]
        return {
            "recovery": recovery,
            **[{"hazard": level}, {"hazard_curve": curve}, {"cds_curve": quotes}][generator.integers(3)],
        }

    size = int(generator.integers(1, 7))
    loadings = generator.choice([1.0, -1.0, 0.999, 0.3], size) if extreme else generator.uniform(-0.6, 0.95, size)
    return {
        "names": [{**credit(), "rho": float(rho)} for rho in loadings],
        "issuer": credit(),
        "k": int(generator.integers(1, size // 2 + 2)),
        "maturity": generator.uniform(1, 8),
        "rate": 0.03,
        "rho": 0,
        "alpha": float(generator.choice([0, 1, generator.random()])),
        "coupons_per_year": int(generator.choice([1, 2, 4, 12])),
        "issuer_market_correlation": generator.uniform(-0.8, 0.8),
    }


def test_simulation_interval_covers_the_exact_value():
    generator, scores = np.random.default_rng(7), []
    for seed in range(300):
        case = random_note(generator)
        result = simulate_note(case, 4000, seed)
        scores.append((result.fair_coupon - price_note(case).fair_coupon) / result.standard_error)
    assert 0.92 <= np.mean(np.abs(scores) < 1.96) <= 0.98
    assert abs(np.mean(scores)) < 0.2


@pytest.mark.parametrize("seed", range(8))
def test_extreme_loadings(seed):
    case = random_note(np.random.default_rng(seed), extreme=True)
    exact, simulated = price_note(case), simulate_note(case, 200_000)
    assert sum(to_json(exact.scenarios).values()) == pytest.approx(1, abs=2e-6)
    assert exact.fair_coupon == pytest.approx(simulated.fair_coupon, abs=4 * simulated.standard_error)


def test_five_hundred_names():
    names = [{"hazard": 0.005 + position / 10_000, "recovery": 0.4} for position in range(500)]
    case = {**PAPER, "names": names, "k": 60}
    simulated = simulate_note(case, 20_000)
    assert price_note(case).fair_coupon == pytest.approx(simulated.fair_coupon, abs=4 * simulated.standard_error)


def test_threads_do_not_change_the_answer_and_memory_is_flat():
    assert simulate(MIXED, 150_000, 3, threads=1) == simulate(MIXED, 150_000, 3, threads=5)
    assert simulate_note(MIXED, 1000, 3) != simulate_note(MIXED, 1000, 4)
    peaks = []
    for paths in (600_000, 3_000_000):
        tracemalloc.start()
        simulate(MIXED, paths, threads=1)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


def test_student_t_keeps_the_margins_and_clusters_defaults():
    alone = {**PAPER, "names": PAPER["names"][:1], "k": 1}
    result = simulate_note(alone, 200_000, degrees_of_freedom=3)
    assert result.fair_coupon_without_issuer == pytest.approx(
        single_name_coupon(0.05, 0.3), abs=3 * result.standard_error_without_issuer
    )
    senior = {**PAPER, "k": 3, "rho": 0.2}
    stressed = simulate_note(senior, 200_000, degrees_of_freedom=3)
    assert (
        stressed.fair_coupon_without_issuer
        > price_note(senior).fair_coupon_without_issuer + 5 * stressed.standard_error_without_issuer
    )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"k": 4}, "k: Must be at most the number of names"),
        ({"k": True}, "k: Give a whole number"),
        ({"rho": 1.1}, "rho: Must be at most 1"),
        ({"issuer": {"hazard": 0.01, "recovery": 1.2}}, "issuer.recovery"),
        ({"issuer": {"recovery": 0.2}}, "issuer.hazard: Give exactly one"),
        (
            {"issuer": {"recovery": 0.4, "cds_curve": [{"tenor": 1, "spread": 0.05}, {"tenor": 3, "spread": 0.005}]}},
            "3-year quote .* negative hazard",
        ),
        ({"issuer_market_correlation": -1}, "cancel"),
        ({"names": PAPER["names"] * 167}, "At most 500"),
        ({"issuer": {"hazard": 90, "recovery": 0.4}}, "no coupon is fair"),
    ],
)
def test_impossible_notes(changes, message):
    with pytest.raises(InputError, match=message):
        price_note({**PAPER, **changes})


@pytest.mark.parametrize(
    "changes",
    [{"k": 1}, {"k": 2}, {"k": 5, "alpha": 0}, {"k": 2, "names": [{**name, "rho": 1} for name in MIXED["names"]]}],
)
def test_each_names_risk_equals_repricing(changes):
    case = NoteCase.parse({**MIXED, **changes, "contractual_coupon": 0.08})
    risk, base = note_risk(case), price_note(case)
    assert sum(name.trigger_probability for name in risk.names) == pytest.approx(base.scenarios.basket_first, abs=1e-7)
    for position, (name, found) in enumerate(zip(case.names, risk.names, strict=True)):
        others = [*case.names[:position], *case.names[position + 1 :]]
        wider = price_note(case.but(names=[*others, name.but(hazard=name.hazard + 1e-4 / (1 - name.recovery))]))
        assert (found.spread.coupon, found.spread.value) == pytest.approx(
            (wider.fair_coupon - base.fair_coupon, wider.note_value - base.note_value), abs=2e-8
        )
        after = price_note(case.but(names=others, k=case.k - 1)).note_value if case.k > 1 else name.recovery
        assert found.jump_to_default == pytest.approx(after - base.note_value, abs=1e-6)
    assert risk.rate.coupon == pytest.approx(price_note(case.but(rate=0.0401)).fair_coupon - base.fair_coupon, abs=1e-9)
    promised = price_note(
        case.but(names=[{"hazard": 0, "recovery": 0}], k=1, issuer={"hazard": 0, "recovery": 0})
    ).note_value
    assert risk.loss.expected == pytest.approx(promised - base.note_value, abs=1e-6)


def test_loss_tail_of_one_name_has_a_closed_form():
    case = {
        **PAPER,
        "names": [{"hazard": 0.05, "recovery": 0.3}],
        "k": 1,
        "issuer": {"hazard": 0, "recovery": 0},
        "rate": 0,
        "contractual_coupon": 0.1,
    }
    loss = note_risk(case).loss
    assert loss.tail(0.7)[0] == 0
    first_year = 1 - math.exp(-0.05)
    assert loss.tail(0.95) == pytest.approx((1.1, 1.1 + 0.1 * first_year / 0.05), abs=1e-6)
