"""The Bond default tab, for one issuer."""

from typing import Any

from core.bond.case import MAX_PAYMENTS
from core.workspace import payment_cells
from core.workspace.model import PaymentRow
from gui.tabs.base import Tab
from gui.widgets.basics import button, column, comma_locale, holding, row
from gui.widgets.entry_table import EntryModel, EntryTable

_BOND = ("issuer", "bond")


class PaymentEntries(EntryModel):
    path = (*_BOND, "payments")
    names = payment_cells.COLUMNS
    headers = (
        ("Date or years", "A date like 2030-06-30, or years from the valuation date.", 120),
        ("Coupon, without principal", "The amount paid, without the face value, which is due with the last coupon.", 0),
    )
    most_rows = MAX_PAYMENTS

    def text(self, row: Any, name: str) -> str:
        return payment_cells.cell_text(row, name, comma_locale())

    def with_text(self, row: Any, name: str, text: str) -> Any:
        return payment_cells.with_text(row, name, text, comma_locale())

    def blank_row(self, position: int) -> Any:
        return PaymentRow()

    def is_header(self, cells: list[str]) -> bool:
        return payment_cells.is_header(cells)

    def problem(self, row: Any, name: str) -> str | None:
        return payment_cells.cell_problem(row, name)


class BondTab(Tab):
    topic = "bond"
    purpose = "How likely is default, and what is the bond worth?"
    example = "tour"

    def build(self) -> None:
        self.offer_data_tab()
        issuer = self.form.group("Issuer", _BOND)
        issuer.add("assets")
        issuer.add("liabilities")
        issuer.add("liabilities_include_bond", when=lambda: bool(self.effective((*_BOND, "liabilities"))))
        issuer.add(".issuer.fit.model", blank="Recommended")
        issuer.add("volatility", blank="From the model")
        self.valuation_group()
        self._bond_group()
        default = self.form.group("Default", _BOND)
        for name in ("default_rule", "rank", "default_cost"):
            default.add(name)
        self.what_if = self.form.group("What-if and checks", _BOND, folded=True)
        self.what_if.add("sweep")
        self.what_if.add("limit")
        self.what_if.add(".issuer.fit.replications")
        self.what_if.add("paths", "Cross-check paths")
        self.what_if.add(".seed")
        market = self.form.group("Market price", _BOND, folded=True)
        market.add("market_yield", blank="optional")
        market.add("continuous_yield")
        self.own_terms = self.form.group("This bond's own date and rate", _BOND, folded=True)
        self.own_terms.add("valuation_date")
        self.own_terms.add("rate")
        self.own_terms.unfold_when(lambda: (self.issuer.bond.rate, self.issuer.bond.valuation_date) != (None, None))
        self.pane.tabs.currentChanged.connect(self._view_changed)

    def _bond_group(self) -> None:
        def dated() -> bool:
            return self.issuer.bond.form != "typed"

        bond = self.form.group("Bond", _BOND)
        bond.add("face")
        bond.add("form")
        for name in ("coupon_rate", "frequency", "issue_date"):
            bond.add(name, when=dated)
        for name in ("maturity_date", "day_count"):
            bond.add(name, when=dated)
        self.payments = self.add_table(EntryTable(PaymentEntries(self.document), "Payments", 8))
        buttons = row(
            button("Add", self.payments.add_row),
            button("Remove", self.payments.remove_rows),
            button("Paste", self.payments.paste_rows),
            button("Fill", self._fill, help="Start from the term sheet's payments"),
            None,
            spacing=4,
        )
        bond.add_wide(holding(column(self.payments, buttons, spacing=4)), lambda: not dated())

    def _fill(self) -> None:
        payments = self.automatic(*_BOND, "payments")
        if payments:
            rows = [PaymentRow(time=day, coupon=coupon) for day, coupon in payments]
            self.payments.entries.store(rows, "filling of the payments")
        else:
            self.requests.said.emit(
                "The term sheet gives no payments. Give a face value and valid dates first.", "error"
            )

    def _view_changed(self) -> None:
        if self.pane.view.key in ("what_if", "uncertainty", "cross_check"):
            self.reveal(self.what_if)
