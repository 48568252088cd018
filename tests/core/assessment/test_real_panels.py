import datetime
import json

import numpy as np
import pandas as pd
import pytest
from scipy import optimize

from core.assessment.backtest import backtest
from core.assessment.issuers import assess
from core.assessment.models import Coefficients
from core.assessment.scale import FOLDER, notches_between
from core.assessment.settings import Settings
from tests.tools import assessment_validation as validation
from tests.tools import real_issuers, refit
from tests.tools.monotone_logit import fit_steps, ramps

STORED = json.loads((FOLDER / "coefficients.json").read_text())
DESIGNS = list(refit.designs())
# For a listed company, an unlisted one and a bank: the best informed variant, and the one for an issuer's first row.
FULLEST = [DESIGNS[at] for at in (0, 21, 40, 41, -4, -3)]


@pytest.fixture
def panels(real_data):
    if not (folder := real_data.parent / "panels").is_dir():
        pytest.skip("There are no panels beside OBLIGOR_REAL_DATA")
    return folder


def test_the_fit_agrees_with_a_general_optimiser():
    generator = np.random.default_rng(0)
    values = generator.random(3000)
    failed = (generator.random(3000) < 0.05 + 0.6 * (values - 0.4) ** 2).astype(float)
    block = ramps(values, [0, 0.25, 0.5, 0.75, 1])

    def loss(point):
        odds, steps = point[0] + block @ point[1:], point[1:]
        return np.logaddexp(0, odds).sum() - failed @ odds + steps @ steps + 1.5 * (np.diff(steps) ** 2).sum()

    best = optimize.minimize(loss, np.zeros(5), bounds=[(None, None), *[(0, None)] * 4], tol=1e-14).x
    level, (steps,) = fit_steps([block], failed, 2, 3)
    assert [level, *steps] == pytest.approx(best, abs=1e-4)
    assert steps[0] == 0


def test_a_refit_gives_the_shipped_coefficients(panels):
    assert [(v["model"], v["sample"], tuple(v["effects"])) for v in STORED["variants"]] == DESIGNS
    for variant in refit.fit(refit.read_samples(panels), STORED["bridge"], FULLEST)["variants"]:
        (stored,) = [each for each in STORED["variants"] if list(each["effects"]) == list(variant["effects"])]
        for key, effects in variant["effects"].items():
            assert effects == pytest.approx(stored["effects"][key], abs=2e-4)
        assert variant["typical_log_odds"] == pytest.approx(stored["typical_log_odds"], abs=2e-4)


def test_later_years_are_ranked_and_priced_well_by_a_fit_on_earlier_ones(panels):
    earlier = refit.read_samples(panels, validation.LAST_FITTED)
    wanted = [*FULLEST, DESIGNS[1], DESIGNS[59], DESIGNS[-1]]
    fitted = Coefficients.of(refit.fit(earlier, STORED["bridge"], sorted(wanted, key=DESIGNS.index)))
    companies = validation.later(pd.read_csv(panels / "us_companies.csv"), "companies")
    cases = [
        (companies, "company", 0.91, 0.23),
        (companies.drop(columns="market_value"), "company", 0.86, 0.14),
        (validation.later(pd.read_csv(panels / "us_banks.csv"), "banks"), "bank", 0.97, 0.53),
    ]
    for table, kind, auc, skill in cases:
        result = backtest(table, kind, coefficients=fitted)
        assert result.auc > max(auc, result.leverage.auc)
        assert result.log_loss_skill > skill


@pytest.mark.parametrize(("file", "kind"), [("us_companies.csv", "company"), ("us_banks.csv", "bank")])
def test_every_fitted_row_is_scored_and_the_sample_is_recognised(panels, file, kind):
    table = pd.read_csv(panels / file)
    result = backtest(table, kind)
    assert (result.observations, result.left_out) == (table["defaulted"].count(), ())
    assert f"fitted on {result.defaults} of these defaults" in result.warnings[0]


def test_indonesian_issuers(panels):
    issuers, day = real_issuers.indonesian_issuers(panels), real_issuers.LAST_INDONESIAN_DAY
    assert refit.fit_bridge(issuers) == STORED["bridge"]
    *sound, sritex = assess([(issuers[name], day) for name in ("BBCA", "TLKM", "ASII", "SRIL")], Settings())
    assert [(notches_between("bbb-", each.grade) <= 0, each.warnings, each.alert) for each in sound] == [
        (True, (), None)
    ] * 3
    assert "suspended" in sritex.alert


def test_a_sound_bank_and_a_failing_retailer(real_data):
    requests = [
        (real_issuers.cimb_niaga(real_data), datetime.date(2021, 12, 30)),
        (real_issuers.bed_bath_and_beyond(real_data), datetime.date(2022, 12, 30)),
    ]
    bank, retailer = assess(requests, Settings())
    assert (bank.grade[:3], bank.warnings) == ("bbb", ())
    assert retailer.default_probability > 0.1


def test_spreads_are_typically_within_a_factor_of_two_of_the_cds(real_data):
    spreads = validation.against_cds(*real_issuers.us_financials(real_data))
    assert len(spreads) > 300
    assert np.log(spreads["model"] / spreads["quote"]).abs().median() < np.log(2)
