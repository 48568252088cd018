import json

import pytest

from core.cli.run import run


def command(capsys, *arguments):
    status = run([str(argument) for argument in arguments], None)
    output = capsys.readouterr()
    return json.loads(output.out) if status == 0 else output.err


def entries(folder):
    return json.loads((folder / "index.json").read_text())


def test_every_expected_reading(real_data, capsys):
    histories = [entry for entry in entries(real_data) if "expected" in entry]
    assert len(histories) >= 23
    for entry in histories:
        read = command(capsys, "inspect", real_data / entry["file"], *entry["inspect_arguments"], "--json")
        assert {key: read[key] for key in entry["expected"]} == entry["expected"], entry["file"]


def test_every_file_gives_a_fit_or_a_clear_refusal(real_data, capsys):
    refusals = {
        "yfinance_sritex": "constant",
        "balance_sheet_kinross": "Too few",
        "cds_curves": "No dates",
        "dtd": "No dates",
    }
    refusals |= dict.fromkeys(
        ("fed_h8", "bloomberg", "us_treasury", "investing_english", "bank_indonesia", "fred_dgs10"), "not levels"
    )
    for entry in entries(real_data):
        result = command(capsys, "fit", real_data / entry["file"], *entry.get("inspect_arguments", []), "--json")
        if reason := next((reason for start, reason in refusals.items() if entry["file"].startswith(start)), None):
            assert reason in result, entry["file"]
        else:
            assert all(fit["model"]["sigma"] > 0 for fit in result["fits"].values()), entry["file"]


@pytest.mark.parametrize(
    ("pattern", "arguments", "words"),
    [
        ("wrds_crsp*", [], ["7-for-1 split", "4-for-1 split"]),
        ("btpn*", [], ["merger", "across a gap"]),
        ("us_financials*", ["--sheet", "Market Capitalization", "--column", "LEH"], ["delisting"]),
        ("yfinance_sritex*", [], ["stands still"]),
    ],
)
def test_findings(real_data, capsys, pattern, arguments, words):
    warnings = " ".join(command(capsys, "inspect", next(real_data.glob(pattern)), *arguments, "--json")["warnings"])
    assert [word for word in words if word in warnings] == words
