"""A bond's terms and market price, which the bond's value and the structural models share."""

from typing import Any

from core.bond.case import MAX_PAYMENTS
from core.workspace import payment_cells
from core.workspace.model import PaymentRow
from gui.tabs.base import Tab
from gui.tabs.rates_form import RatesForm
from gui.widgets.basics import button, column, comma_locale, holding, row
from gui.widgets.entry_model import EntryModel
from gui.widgets.entry_table import EntryTable
from gui.widgets.form import Group

BOND = ("issuer", "bond")


class PaymentEntries(EntryModel):
    path = (*BOND, "payments")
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


class BondForm(Tab):
    def bond_group(self, face: str = "") -> Group:
        def dated() -> bool:
            return self.issuer.bond.form != "typed"

        bond = self.form.group("Bond", BOND)
        bond.add("face", blank=face)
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
        bond.add("rank")
        return bond

    def market_group(self, folded: bool) -> None:
        market = self.form.group("Market price", BOND, folded)
        market.add("clean_price", blank="optional")
        market.add("market_yield", "Or its yield", "optional", lambda: self.issuer.bond.clean_price is None)
        market.add("continuous_yield", when=lambda: self.issuer.bond.market_yield is not None)

    def rate_groups(self) -> None:
        shared = self.form.group("Valuation, for all issuers", ())
        shared.add("valuation_date")
        self.rates = RatesForm(self, shared, "terms")
        own = self.form.group("This bond's own date and rate", BOND, folded=True)
        own.add("valuation_date")
        own.add("rate", "Flat rate", "the currency's")
        own.unfold_when(lambda: (self.issuer.bond.rate, self.issuer.bond.valuation_date) != (None, None))

    def _fill(self) -> None:
        payments = self.automatic(*BOND, "payments")
        if payments:
            rows = [PaymentRow(time=day, coupon=coupon) for day, coupon in payments]
            self.payments.entries.store(rows, "filling of the payments")
        else:
            self.requests.said.emit(
                "The term sheet gives no payments. Give a face value and valid dates first.", "error"
            )
