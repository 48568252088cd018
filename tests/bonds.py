"""Random structural bonds, and the tolerances of the reference cases."""

import numpy as np
import pytest
from hypothesis import strategies as st

NORMAL = {"kind": "normal", "periods_per_year": 12, "mean": 0.004, "sigma": 0.06}


def assert_matches(result, expected, case):
    for key, value in expected.items():
        if key == "payments":
            for payment, wanted in zip(result[key], value, strict=True):
                assert_matches(payment, wanted, case)
            continue
        absolute = {"threshold": 2e-4 * value, "bond_value": 1e-4 * case["face"], "equity": 1e-5 * case["assets"]}
        tolerance = 0.005 if key.startswith("log10") else absolute.get(key, 2e-5 + 1e-3 * value)
        assert result[key] == pytest.approx(value, abs=tolerance, rel=0), key


@st.composite
def bonds(draw):
    sigma = draw(st.floats(0.01, 0.1))
    model = draw(
        st.sampled_from(
            [
                {**NORMAL, "sigma": sigma},
                {**NORMAL, "sigma": sigma, "kind": "gram_charlier", "skewness": -0.7, "kurtosis": 5.5},
                {
                    "kind": "variance_gamma",
                    "periods_per_year": 12,
                    "location": 0.01,
                    "sigma": sigma,
                    "nu": draw(st.floats(0.1, 4)),
                    "theta": -0.008,
                },
            ]
        )
    )
    face = draw(st.floats(5, 110))
    steps = draw(st.lists(st.tuples(st.floats(0.1, 2), st.sampled_from([0, 0.01, 0.04])), min_size=1, max_size=6))
    times = np.cumsum([step for step, _ in steps])
    return {
        "assets": 100.0,
        "rate": draw(st.floats(-0.01, 0.1)),
        "face": face,
        "payments": [
            {"time": float(time), "coupon": share * face} for time, (_, share) in zip(times, steps, strict=True)
        ],
        "model": model,
        "other_liabilities": draw(st.sampled_from([0.0, 30.0])),
        "rank": draw(st.sampled_from(["equal", "senior", "subordinated"])),
        "default_rule": draw(st.sampled_from(["shareholders", "solvency"])),
        "default_cost": draw(st.sampled_from([0.0, 0.3])),
    }
