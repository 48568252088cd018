import json
import math
import re
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.common.cases import field_spec
from core.common.errors import InputError
from core.curves.case import ParYield, YieldCurve
from core.curves.discount import DiscountCurve, discount_factors
from tests.curves import HUMPED, TREASURY, VALUES, humped_discount
from tests.support import ROOT


def par(*quotes):
    return {"par_yields": [{"tenor": tenor, "yield": quote} for tenor, quote in quotes]}


@pytest.mark.parametrize("name", VALUES)
def test_reference_discount_factors(name):
    line = VALUES[name]
    assert discount_factors(line["case"]["curve"], line["times"]) == pytest.approx(line["discount_factors"], abs=1e-10)


def test_zero_rates_and_a_flat_rate():
    times = np.linspace(0, 120, 601)
    assert discount_factors(HUMPED, times) == pytest.approx(humped_discount(times), rel=1e-12)
    assert discount_factors({"rate": -0.01}, times) == pytest.approx(np.exp(0.01 * times))
    curve = DiscountCurve.of(YieldCurve.parse(HUMPED))
    assert curve.zero_rates(np.array([0, 1, 4])) == pytest.approx([0.005, 0.02, 0.085])
    assert curve.shifted(0.01).factors(times) == pytest.approx(humped_discount(times) * np.exp(-0.01 * times))


@given(st.sets(st.integers(1, 600), min_size=1, max_size=12), st.floats(-0.01, 0.12), st.floats(-0.01, 0.01))
def test_every_par_bond_is_worth_par(steps, level, slope):
    quotes = [(step / 20, level + slope * (1 - math.exp(-step / 100))) for step in sorted(steps)]
    for tenor, quote in quotes:
        dates = np.arange(tenor, 1e-9, -0.5)[::-1]
        factors = discount_factors(par(*quotes), dates)
        assert quote * np.diff(dates, prepend=0) @ factors + factors[-1] == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (par((5, 0.04), (2, 0.04)), r"par_yields\[1\].tenor: The 2-year tenor comes after the 5-year"),
        (par((0.25, 0.04), (0.25, 0.05)), "The 3-month tenor is given twice"),
        (par((1, 0.054), (5, 4.13)), r"par_yields\[1\].yield: The 5-year yield .* not 413%.* 5% is 0.05"),
        ({"zero_rates": [{"tenor": 2, "rate": -0.6}]}, "The 2-year rate must lie between -20% and 100%"),
        (par((10, 0.01), (30, 0.2)), r"par_yields\[1\]: The 30-year quote of 20% needs a discount factor of zero"),
        (par((10, 0.3), (10.5, 0.01)), "The 10.5-year quote of 1% needs a forward rate under -100%"),
        ({"zero_rates": [{"tenor": 5, "rate": 0.01}, {"tenor": 5.01, "rate": 0.05}]}, "5.01-year .* over 300%"),
        (par((0, 0.04)), r"par_yields\[0\].tenor: Must be at least"),
        (par((1, math.nan)), r"par_yields\[0\].yield"),
        ({"par_yields": [{"tenor": 1, "yeild": 0.04}]}, "Did you mean 'yield'"),
        ({"par_yields": []}, "The list is empty"),
        ({**TREASURY, **HUMPED}, "exactly one"),
        ({}, "exactly one"),
    ],
)
def test_a_curve_that_cannot_be_built_names_the_tenor(curve, message):
    with pytest.raises(InputError, match=message):
        YieldCurve.parse(curve)


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        (par((0.5, 0.04), (0.75, 0.04), (2, 0.04)), "9-month tenor .* first coupon is taken to be short"),
        (par((0.25, 0.45), (1, 0.62)), "1-year quote is 62% a year. If 0.62% was meant"),
        (par((5, 0.04), (7, 0.004), (10, 0.04)), "7-year quote implies a forward rate of −"),
    ],
)
def test_doubtful_quotes_are_named(curve, message):
    assert re.search(message, " ".join(YieldCurve.parse(curve).warnings))


def test_real_curves_have_no_warning():
    assert [YieldCurve.parse(line["case"]["curve"]).warnings for line in VALUES.values()] == [()] * len(VALUES)


@pytest.mark.parametrize("times", [[-1], [math.nan], ["soon"]])
def test_bad_times(times):
    with pytest.raises(InputError, match="times: "):
        discount_factors(TREASURY, times)


def test_a_curve_is_saved_as_it_was_given():
    curve = YieldCurve.parse(TREASURY)
    assert curve.model_dump(mode="json", exclude_none=True) == TREASURY
    assert hash(curve.but(par_yields=[pillar.but() for pillar in curve.par_yields])) == hash(curve)
    assert (field_spec(ParYield, "yield").label, field_spec(ParYield, "yield").unit) == ("Par yield", "%")


def test_a_curve_checks_itself_without_numpy():
    program = (
        "import sys, core.note.case, core.bond.case; from core.curves.case import YieldCurve; "
        f"YieldCurve.parse({json.dumps(TREASURY)}); sys.exit('numpy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", program], cwd=ROOT).returncode == 0
