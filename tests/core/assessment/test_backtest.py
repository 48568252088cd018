import json

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from core.assessment.backtest import backtest
from core.assessment.table import assess_issuers
from core.common.errors import InputError
from core.common.results import to_json
from tests.benchmarks.assessment import panel


@pytest.fixture(scope="module")
def table():
    """Issuers default twice as often as the model says."""
    rows = panel(4000)
    draws = np.random.default_rng(1).random(len(rows))
    return rows.assign(defaulted=(draws < 2 * assess_issuers(rows)["default_probability"]).astype(float))


def test_the_figures_agree_with_scipy(table):
    result, answers, failed = backtest(table), assess_issuers(table), table["defaulted"] == 1
    chance, leverage = answers["default_probability"], table["total_liabilities"] / table["total_assets"]
    assert (result.observations, result.defaults, result.warnings) == (4000, failed.sum(), ())
    for found, scores in ((result, chance), (result.leverage, leverage)):
        wins = stats.mannwhitneyu(scores[failed], scores[~failed]).statistic
        assert found.auc == pytest.approx(wins / failed.sum() / (~failed).sum())
    likelihood, flat = (stats.bernoulli.logpmf(failed, each).sum() for each in (chance, failed.mean()))
    assert result.log_loss_skill == pytest.approx(1 - likelihood / flat)
    assert sum(bucket.observations for bucket in result.buckets) == 4000
    for bucket in result.buckets:
        own = answers["grade"] == bucket.grade
        tails = [
            stats.binomtest(failed[own].sum(), own.sum(), chance[own].mean(), s).pvalue for s in ("less", "greater")
        ]
        assert (bucket.default_rate, bucket.p_value) == pytest.approx((failed[own].mean(), min(1, 2 * min(tails))))


def test_the_interval_agrees_with_the_variance_over_all_pairs(table):
    result, chance = backtest(table), assess_issuers(table)["default_probability"].to_numpy()
    failed = table["defaulted"].to_numpy() == 1
    wins = (np.sign(chance[failed, None] - chance[~failed]) + 1) / 2
    error = np.hypot(stats.sem(wins.mean(axis=0)), stats.sem(wins.mean(axis=1))) / (wins.mean() * (1 - wins.mean()))
    assert special.logit(result.auc_interval) == pytest.approx(
        stats.norm.interval(0.95, special.logit(wins.mean()), error)
    )


def test_the_area_under_the_ranking_curve_gives_the_auc(table):
    result = backtest(table)
    rows, caught = result.curve.share_of_rows, result.curve.share_of_defaults
    assert (rows[0], caught[0], rows[-1], caught[-1]) == (0, 0, 1, 1)
    area = result.auc * (1 - result.default_rate) + result.default_rate / 2
    assert np.trapezoid(caught, rows) == pytest.approx(area, abs=1e-3)


def test_the_matching_shift_brings_the_level_to_the_default_rate(table):
    result = backtest(table)
    assert result.matching_shift == pytest.approx(np.log(2), abs=0.3)
    moved = backtest(table, level_shift=result.matching_shift)
    assert (moved.mean_probability, moved.matching_shift) == pytest.approx((result.default_rate, result.matching_shift))


def test_blank_outcomes_are_history_and_odd_ones_are_named(table):
    late = table["date"] >= "2005"
    marked = table.assign(defaulted=table["defaulted"].astype(object).where(late, ""))
    first, second = np.flatnonzero(late)[:2]
    marked.loc[[first, second], "defaulted"] = [2, "yes"]
    result = backtest(marked)
    assert (result.history_rows, result.observations) == ((~late).sum(), late.sum() - 2)
    assert result.mean_probability == pytest.approx(assess_issuers(table)["default_probability"][late][2:].mean())
    assert [(row.row, row.reason.split(".")[0]) for row in result.left_out] == [
        (first, "defaulted is '2'"),
        (second, "defaulted is 'yes'"),
    ]
    assert "Left out 2 rows" in result.warnings[0]


@pytest.mark.parametrize(("outcome", "said"), [(0, "No issuer defaulted"), (1, "survived"), (None, "No row could")])
def test_one_outcome_alone_gives_nulls_and_a_warning(table, outcome, said):
    result = backtest(table.assign(defaulted=outcome))
    assert (result.auc, result.log_loss_skill, result.matching_shift, result.curve) == (None,) * 4
    assert said in result.warnings[0]
    assert json.loads(json.dumps(to_json(result), allow_nan=False))["auc"] is None


def test_repeated_rows_and_a_missing_outcome_column_are_named(table):
    assert "twice in 3 rows" in backtest(pd.concat([table, table[:3]])).warnings[0]
    with pytest.raises(InputError, match="lacks failed"):
        backtest(table, outcome="failed")
