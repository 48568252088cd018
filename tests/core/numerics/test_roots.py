import math
import subprocess
import sys

import numpy as np
import pytest
from scipy import optimize

from core.numerics.roots import lowest_between, root_between
from tests.support import ROOT

SHAPES = {
    "straight": lambda x: x,
    "steep": lambda x: math.expm1(30 * x),
    "flat at the root": lambda x: x**9,
    "a step": lambda x: math.copysign(1, x),
    "saturating": lambda x: math.tanh(200 * x),
    "tiny": lambda x: -1e-200 * math.atan(x),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_a_root_is_found_in_about_as_few_steps_as_brent_takes(shape):
    draws, ours, brents = np.random.default_rng(0), [], []
    for root, below, above in zip(draws.normal(size=100), *draws.uniform(1e-3, 5, (2, 100)), strict=True):

        def function(x, calls, root=root):
            calls.append(x)
            return SHAPES[shape](x - root)

        ends = draws.permutation([root - below, root + above])
        assert root_between(lambda x: function(x, ours), *ends, 1e-12) == pytest.approx(root, abs=1.1e-12)
        optimize.brentq(function, *ends, args=(brents,), xtol=1e-12, maxiter=500)
    assert len(ours) < 1.3 * len(brents)


def test_a_root_at_an_end_is_that_end():
    assert root_between(lambda x: x - 2, 2, 5, 1e-9) == 2
    assert root_between(lambda x: x - 5, 2, 5, 1e-9) == 5


def test_ends_of_one_sign_give_no_root():
    with pytest.raises(ValueError, match="same sign"):
        root_between(math.exp, 0, 1, 1e-9)


@pytest.mark.parametrize("dip", [0.0, 0.123456789, 3.0])
def test_the_lowest_point_is_found_inside_or_at_an_end(dip):
    assert lowest_between(lambda x: np.abs(x - dip), 0, 3) == pytest.approx(dip, abs=1e-9)


def test_nothing_loads_the_optimisers():
    script = (
        "import core, importlib, pkgutil, sys\n"
        "for module in pkgutil.walk_packages(core.__path__, 'core.'): importlib.import_module(module.name)\n"
        "assert 'scipy.optimize' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", script], cwd=ROOT, check=True)
