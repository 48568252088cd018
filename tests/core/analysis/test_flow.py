"""What flows from one tab to the next."""

import numpy as np
import pytest

from core.analysis.bond_warnings import bond_warnings
from core.analysis.bonds import bond_of, setup_of
from core.analysis.histories import fitted_of
from core.analysis.notes import case_of, price_of
from core.analysis.watching import basket_rows, watch_of
from core.common.errors import InputError, MissingInput
from core.examples.catalogue import example
from core.importing.source import read_source
from core.intake.basket_files import read_basket
from core.note.basket import Basket
from core.workspace.basket_cells import starts_with_header
from core.workspace.editing import with_issuers, with_value, without_current_issuer
from core.workspace.model import Workspace
from tests.support import BONDS, dropped, month_ends, source, table_text, walk, weekdays

BOND, MARKET = ("issuer", "bond"), ("issuer", "market")


def opened(text, name="history.csv"):
    return dropped(source(text, name))


def derivation_of(issuer, workspace):
    return fitted_of(issuer, workspace).derivation


def basket_in(file):
    return read_basket(file, Workspace())


def warnings_of(workspace, **bond):
    workspace = with_value(workspace, BOND, workspace.issuer.bond.but(**bond))
    return bond_warnings(workspace.issuer, workspace, *bond_of(workspace.issuer, workspace))


def bank():
    return opened(
        table_text(month_ends(30, 3), [f"{v},{v - 100:.2f}" for v in walk(30)], "date,total_assets,total_liabilities"),
        "bank_idr_million.csv",
    )


def test_assets_and_liabilities_flow_in_the_right_unit_without_counting_the_bond_twice():
    workspace = with_value(bank(), (*BOND, "face"), 50e6)
    setup = setup_of(workspace.issuer, workspace)
    assert (setup.case.assets, setup.inherited.currency) == (pytest.approx(walk(30)[-1] * 1e6), "IDR")
    assert setup.case.other_liabilities == pytest.approx(setup.case.assets - 150e6)
    assert any("deposits come and go" in warning for warning in warnings_of(workspace))
    apart = with_value(workspace, (*BOND, "liabilities_include_bond"), False)
    assert setup_of(apart.issuer, apart).case.other_liabilities == pytest.approx(setup.case.assets - 100e6)
    with pytest.raises(InputError, match="more than the liabilities"):
        setup_of(with_value(workspace, (*BOND, "face"), 5e9).issuer, workspace)


@pytest.mark.parametrize(
    ("bond", "words"),
    [
        ({"face": 1e6, "valuation_date": "2030-01-01"}, "assets are those of 2022"),
        ({"face": 1e6, "form": "typed", "payments": [{"time": 1.0, "coupon": 1.05e6}]}, "principal"),
        ({"face": 1e6, "form": "typed", "payments": [{"time": 1.0, "coupon": 5e5}]}, "50% of the face"),
        ({"face": 1e6, "liabilities": 2e9, "default_rule": "shareholders"}, "already below the debts"),
    ],
)
def test_doubtful_bond_inputs_are_warned_of(bond, words):
    assert words in warnings_of(bank(), **bond)[0]


def test_crsp_share_counts_are_in_thousands():
    workspace = opened(table_text(weekdays(60), [f"{price},5000" for price in walk(60)], "date,PRC,SHROUT"))
    issuer = workspace.issuer.but(market={"debt_form": "typed", "debt": 1e9})
    assert derivation_of(issuer, workspace).equity[-1] == pytest.approx(walk(60)[-1] * 5e6)


def test_a_placeholder_bond_says_so():
    assert "placeholder" in warnings_of(bank())[0]
    assert "has no liabilities" in warnings_of(opened(table_text(month_ends(30), walk(30))))[0]


def test_the_bond_tab_works_from_typed_values_alone():
    workspace = Workspace()
    with pytest.raises(MissingInput):
        bond_of(workspace.issuer, workspace)
    payments = [{"time": 1.0, "coupon": 14.0}, {"time": 2.0, "coupon": 14.0}]
    issuer = workspace.issuer.but(
        bond={"assets": 100, "face": 70, "volatility": 0.06 * 12**0.5, "form": "typed", "payments": payments}
    )
    assert bond_of(issuer, workspace)[1].equity == pytest.approx(BONDS["normal_two_period"]["expected"]["equity"])


def test_one_dates_equity_flows_to_the_bond():
    workspace = with_value(Workspace(), ("terms", "rate"), 0.05)
    bond = {"face": 10, "rate": 0.05, "form": "typed", "payments": [{"time": 1.0, "coupon": 0.0}]}
    result = bond_of(
        workspace.issuer.but(market={"equity": 3, "equity_volatility": 0.8, "debt": 10}, bond=bond), workspace
    )[1]
    assert (result.equity, result.default_probability) == pytest.approx((3, 0.126971), abs=1e-6)


def test_a_basket_name_takes_the_bond_tabs_term_structure():
    tour = with_value(example("tour"), ("issuer", "credit_from"), "structural")
    curve = Basket.of(case_of(tour)).curves[0]
    for payment in bond_of(tour.issuer, tour)[1].payments:
        assert curve.default_probability(payment.time) == pytest.approx(payment.cumulative_default_probability)
    assert 0.01 < curve.default_probability(5) < 0.5
    with pytest.raises(InputError) as refusal:
        case_of(with_issuers(without_current_issuer(tour), [bank().issuer]))
    assert refusal.value.field == ("names", 0, "quote")


def test_price_times_shares_with_balance_sheets_from_another_file():
    prices = opened(table_text(weekdays(400), walk(400, start=20.0), "Date,Close"), "acme.csv")
    sheets = source(
        table_text(
            month_ends(8, 3, "2020-10"), [f"{2 + i},4" for i in range(8)], "Date,Current liabilities,Long term debt"
        ),
        "acme_in_billions.csv",
    )
    workspace = with_value(dropped(sheets, into=prices), (*MARKET, "shares"), 1e8)
    assert len(derivation_of(workspace.issuer, workspace).history.dates) == 400
    workspace = with_value(workspace, (*MARKET, "hold_first"), False)
    derivation = derivation_of(workspace.issuer, workspace)
    history = derivation.history
    assert (str(history.dates[0]), derivation.debt[0], history.kind) == ("2021-02-15", 4e9, "assets")
    assert ((history.dates - derivation.balance_sheet_dates).astype(int) >= 45).all()
    assert derivation.equity[-1] == pytest.approx(walk(400, start=20.0)[-1] * 1e8)
    assert np.abs(history.returns).max() < 0.05
    assert setup_of(workspace.issuer, workspace).case.assets == history.values[-1]
    wrong = with_value(workspace.but(current_file=1), ("file", "unit"), 1e3)
    assert any("different units" in warning for warning in derivation_of(wrong.issuer, wrong).history.warnings)
    typed = with_value(with_value(workspace, (*MARKET, "debt_form"), "typed"), (*MARKET, "debt"), 3e9)
    assert watch_of(typed).standings[typed.issuer.key].assessed.structural.liabilities == 3e9


def test_shares_and_a_foreign_currency_in_the_balance_sheets():
    prices = opened(table_text(weekdays(400), walk(400, start=20.0), "Date,Close (USD)"), "acme.csv")
    sheets = table_text(month_ends(8, 3, "2020-10"), ["9e10,1e8"] * 8, "Date,Total liabilities (EUR),Share count")
    workspace = dropped(source(sheets, "acme_balance_sheet.csv"), into=prices)
    assert derivation_of(workspace.issuer, workspace).equity[-1] == pytest.approx(walk(400, start=20.0)[-1] * 1e8)
    warnings = warnings_of(workspace, face=1e9, default_rule="solvency", maturity_date="2050-01-01", coupon_rate=0.5)
    assert "is in USD, but the issuer's amounts are in EUR" in warnings[0]
    assert any("far from the market value" in warning for warning in warnings)


def test_watchlist_issuers_go_to_the_basket_with_loadings():
    workspace = with_value(example("watchlist"), ("watch", "selected"), (1, 2, 3, 4, 5))
    assert [row.rho for row in basket_rows(workspace)] == pytest.approx([0.6, 0.8, 0.65, 0.7, 0.4], abs=0.12)


@pytest.mark.parametrize(
    "text",
    [
        "Ticker,3Y,5Y,Recovery\nAA,100,150.5,0.40\nBB,50,,0.40",
        "tenor(y),AA,BB\n3,100,50\n5,150.5,",
        "Name,Tenor,Spread\nAA,3Y,100\nBB,3Y,50\nAA,5Y,150.5",
        "Maturity (months),AA,BB\n36,100,50\n60,150.5,",
        "Date,Ticker,Spread3y,Spread5y\n20-Apr-18,AA,0.01,0.01505\n20-Apr-18,BB,0.005,",
        "CDS quotes\n\nTenor;AA;BB\n36M;100;50\n5Y;150,5;#N/A",
    ],
)
def test_cds_curves_in_either_layout(text):
    rows, _ = basket_in(source(text))
    assert [(row.name, row.quote, row.recovery) for row in rows] == [
        ("AA", ((3, 0.01), (5, 0.01505)), 0.4),
        ("BB", ((3, 0.005),), 0.4),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Spread (%)\nA,1.2",
        "Hazard\nA,120 bp",
        "Hazard (bp)\nA,120",
        "Spread change,Spread\nA,3,120",
        "5Y PD,1Y PD\nA,9%,1.2%",
    ],
)
def test_a_quote_is_read_in_its_headers_unit(text):
    assert [row.quote for row in basket_in(source(f"Name,{text}\nB,"))[0]] == [0.012, None]


@pytest.mark.parametrize("text", ["Name,5Y PD\nA,0.1\nB,0.4", "Name,Spread bid,Spread ask\nA,2,3\nB,80,90"])
def test_other_quotes_are_not_taken_for_tenors(text):
    with pytest.raises(InputError, match="No basket"):
        basket_in(source(text))


@pytest.mark.parametrize(
    ("text", "quotes"),
    [
        (",Rho,Notes\nA,CDS bp,120,40,,x\nB,CDS bp,80,40,,y", [0.012, 0.008]),
        (",Rho\nA,CDS bp,,40,\nB,CDS bp,,40,", [None, None]),
        ("\nA,Hazard %,3,\n,,,\nB,CDS bp,80,", [0.03, 0.008]),
        ("\n" + "A,CDS curve,1Y 50; 2Y 50; 3Y 50; 4Y 50; 5Y 50,40\n" * 6, [tuple((t, 0.005) for t in range(1, 6))] * 6),
    ],
)
def test_a_saved_basket_may_be_edited(text, quotes):
    assert [row.quote for row in basket_in(source("Name,Credit from,Quote,Rec. %" + text))[0]] == quotes


def test_a_saved_basket_with_decimal_commas_or_without_a_column():
    rows, _ = basket_in(source("Name;Credit from;Quote;Rec. %\nA;CDS bp;120,125;40\nB;CDS bp;1.250;40"))
    assert [row.quote for row in rows] == [0.0120125, "1.250"]
    with pytest.raises(InputError, match="no column 'Quote'"):
        basket_in(source("Name,Credit from,Rec. %\nA,CDS bp,40\nB,CDS bp,40"))


def test_a_table_of_hazards_keeps_its_bad_cells():
    text = "Name\tHazard %\tRecovery\tRho\nAA\t0.5\t35\t0.6\nBB\toops\t40\t"
    rows, remark = basket_in(source(text))
    assert [(row.quote, row.recovery, row.rho) for row in rows] == [(0.005, 0.35, 0.6), ("oops", 0.4, None)]
    assert "percentages" in remark
    assert (starts_with_header(text), starts_with_header("Name 1\tHazard %\t5\t30\nName 2\t5")) == (True, False)


@pytest.mark.parametrize(("pattern", "size"), [("cds_curves_cdx*", 125), ("cds_curves_five*", 5)])
def test_real_cds_files_price(real_data, pattern, size):
    rows, _ = basket_in(read_source(next(real_data.glob(pattern))))
    result = price_of(case_of(with_value(Workspace(), ("note", "names"), rows)))
    assert len(rows) == size
    assert max(dict(row.quote)[5] for row in rows) < result.swap_spread < 1.02 * sum(dict(row.quote)[5] for row in rows)
