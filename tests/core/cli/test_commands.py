import json
import os
import subprocess
import sys

import pytest

from core import api
from core.cli.run import run
from tests.curves import VALUES
from tests.support import BONDS, NOTES, REFERENCE, ROOT, month_ends, table_text, walk


@pytest.fixture
def obligor(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "history.csv").write_text(table_text(month_ends(40), walk(40)))
    (tmp_path / "doubt.csv").write_text("Date;Close\n2020-01-01;8.700\n2020-01-02;8.775")
    (tmp_path / "bond.json").write_text(json.dumps(BONDS["vg_two_period"]["case"]), "utf-8-sig")
    (tmp_path / "note.json").write_text(json.dumps(NOTES["paper_k2"]["case"]), "utf-16")
    (tmp_path / "value.json").write_text(json.dumps(VALUES["us_treasury_2023_06_30_five_year"]["case"]))
    (tmp_path / "dear.json").write_text(json.dumps(VALUES["dearer_than_riskless"]["case"]))
    dates = {
        "maturity": None,
        "issue_date": "2024-01-15",
        "valuation_date": "2025-04-15",
        "maturity_date": "2029-01-15",
    }
    held = {**NOTES["paper_k2"]["case"], **dates, "contractual_coupon": 0.06}
    (tmp_path / "held.json").write_text(json.dumps(held))
    (tmp_path / "ended.json").write_text(
        json.dumps({**held, "issuer": {"recovery": 0.25, "default_date": "2025-01-01"}})
    )
    (tmp_path / "twice.json").write_text('{"k": 1, "k": 2}')

    def command(*arguments):
        status = run([str(argument) for argument in arguments], None)
        return status, *capsys.readouterr()

    return command


def test_a_fitted_model_is_ready_for_a_bond_case(obligor):
    fit = json.loads(obligor("fit", "history.csv", "--json")[1])
    assert fit["observations"] == 39
    assert set(fit["jarque_bera"]) == {"statistic", "p_value"}
    for kind in ("normal", "gram_charlier", "variance_gamma"):
        assert {"model", "method", "log_likelihood", "aic", "chi_square", "warnings"} <= set(fit["fits"][kind])
        assert (
            0
            <= api.analyse_bond(
                {**BONDS["normal_two_period"]["case"], "model": fit["fits"][kind]["model"]}
            ).default_probability
            < 1
        )


def test_undated_returns(obligor):
    fit = json.loads(
        obligor("fit", REFERENCE / "samples" / "vg_nu1.5_n53.csv", "--returns", "--periods-per-year", 52, "--json")[1]
    )
    assert (fit["observations"], fit["fits"]["normal"]["model"]["periods_per_year"]) == (53, 52)
    many = json.loads(
        obligor("fit", REFERENCE / "samples" / "vg_nu1.5_n53_x100.csv", "--returns", "--column", "s7", "--json")[1]
    )
    assert "taken to be monthly" in many["warnings"][0]


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["inspect", "history.csv"], "monthly"),
        (["fit", "history.csv"], "Variance Gamma"),
        (["bond", "bond.json"], "26.6%"),
        (["note", "note.json"], "4.660%"),
        (["note", "note.json", "--simulate", 1000], "Standard error"),
        (["fit", "history.csv", "--method", "stabilised"], "stabilised"),
        (["value", "value.json"], "172.3 bp"),
        (["value", "dear.json"], "No hazard gives this price"),
        (["note", "held.json"], "1.500%"),
        (["note", "held.json", "--simulate", 1000], "Standard error of the value"),
        (["note", "ended.json"], "The note ended on 2025-01-01"),
    ],
)
def test_readable_and_json_output(obligor, arguments, shown):
    assert shown in obligor(*arguments)[1]
    status, output, errors = obligor(*arguments, "--json")
    assert (status, errors) == (0, "")
    assert isinstance(json.loads(output, parse_constant=pytest.fail)["warnings"], list)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["inspect", "doubt.csv"], "--decimal point (8.7) or --decimal comma (8700)"),
        (
            ["inspect", "history.csv", "--column", "Loans"],
            "--column: There is no column 'Loans'. Choose among 'Total assets'",
        ),
        (["inspect", "history.csv", "--issuer", "Nobody"], "--issuer"),
        (["inspect", "history.csv", "--encoding", "rot13"], "--encoding"),
        (["fit", "history.csv", "--periods-per-year", "0"], "--periods-per-year: Must be at least"),
        (["fit", "history.csv", "--start", "soon"], "--start"),
        (["fit", "absent.csv"], "no file"),
        (["bond", "history.csv"], "line 1, column 1"),
        (["bond", "note.json"], "names: Unknown key"),
        (["value", "bond.json"], "assets: Unknown key"),
        (["fit", "history.csv", "--method", "stable"], "--method: invalid choice"),
        (["note", "twice.json"], "k: This key is given twice"),
        (["note", "note.json", "--simulate", 10**9], "--simulate: Must be at most 100,000,000"),
        (["note", "note.json", "--simulate", 1000, "--seed", -1], "--seed"),
        (["report", "--example", "tour", "-o", "out.doc"], "--output"),
        (["report", "history.csv", "-o", "out.xlsx"], "not an Obligor workspace"),
        (["price"], "invalid choice"),
    ],
)
def test_bad_input_exits_with_one_message(obligor, arguments, message):
    status, output, errors = obligor(*arguments)
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def program(*arguments, python=()):
    environment = {
        name: value
        for name, value in os.environ.items()
        if name not in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    }
    return subprocess.run(
        [sys.executable, *python, ROOT / "main.py", *arguments], capture_output=True, encoding="utf-8", env=environment
    )


def test_commands_do_not_import_qt(obligor):
    done = program("bond", "bond.json", python=["-X", "importtime"])
    assert (done.returncode, "scipy" in done.stderr, "PySide6" in done.stderr) == (0, True, False)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_without_a_display_the_program_points_to_the_commands():
    done = program()
    assert (done.returncode, "no display" in done.stderr, "inspect" in done.stderr) == (2, True, True)


def test_self_test_passes_without_a_display():
    done = program("self-test", "--json")
    assert (done.returncode, json.loads(done.stdout)["failed"]) == (0, 0)


def test_what_the_api_has_offered_is_still_there():
    offered = (REFERENCE / "api_names.txt").read_text().split()
    for dotted in offered:
        owner, _, field = dotted.partition(".")
        found = getattr(api, owner)
        assert not field or field in (getattr(found, "model_fields", None) or found.__dataclass_fields__), dotted
    assert set(api.__all__) <= set(offered)


def test_assess_ranks_the_issuers_and_says_why_it_skips_one(obligor, tmp_path):
    rows = ["Sound,2024-12-31,1000,300,90", "Weak,2024-12-31,1000,990,-150", "Blank,2024-12-31,1000,,5"]
    earlier = [row.replace("2024", "2023") for row in rows]
    (tmp_path / "all.csv").write_text(
        "\n".join(["issuer,date,total_assets,total_liabilities,net_income", *earlier, *rows])
    )
    status, out, _ = obligor("assess", "all.csv", "--kind", "company", "--json")
    result = json.loads(out)
    assert (status, [each["name"] for each in result["issuers"]]) == (0, ["Weak", "Sound"])
    assert result["issuers"][0]["default_probability"] > 10 * result["issuers"][1]["default_probability"]
    assert [(each["name"], "liabilities" in each["reason"]) for each in result["skipped"]] == [("Blank", True)]
