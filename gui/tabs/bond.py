"""The Bond default tab, for one issuer."""

import re
from typing import Any

from core.bond.case import MAX_PAYMENTS
from core.errors import InputError
from core.typed_text import parse_date
from core.workspace.basket_cells import entry, entry_text
from core.workspace.model import PaymentRow
from gui.tabs.base import Tab
from gui.widgets.basics import button, column, comma_locale, holding, row
from gui.widgets.entry_table import EntryModel, EntryTable

_BOND = ("issuer", "bond")


class PaymentEntries(EntryModel):
    path = (*_BOND, "payments")
    names = ("time", "coupon")
    headers = (
        ("Date or years", "A date like 2030-06-30, or years from the valuation date.", 120),
        ("Coupon, without principal", "The amount paid, without the face value, which is due with the last coupon.", 0),
    )
    most_rows = MAX_PAYMENTS

    def text(self, row: Any, name: str) -> str:
        return entry_text(getattr(row, name), "years" if name == "time" else "amount", comma_locale())

    def with_text(self, row: Any, name: str, text: str) -> Any:
        value = entry(text, "years" if name == "time" else "amount", comma_locale())
        if name == "time" and (isinstance(value, str) or re.fullmatch(r"\s*\d{8}\s*", text)):
            try:
                value = parse_date(text).isoformat()
            except InputError:
                value = text.strip()
        return row.but(**{name: value})

    def blank_row(self, position: int) -> Any:
        return PaymentRow()

    def is_header(self, cells: list[str]) -> bool:
        return not re.search(r"\d", "".join(cells))

    def problem(self, row: Any, name: str) -> str | None:
        return "This is not an amount." if name == "coupon" and isinstance(row.coupon, str) else None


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
        issuer.add("rate")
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
        self.pane.tabs.currentChanged.connect(self._view_changed)

    def _bond_group(self) -> None:
        def dated() -> bool:
            return self.issuer.bond.form != "typed"

        bond = self.form.group("Bond", _BOND)
        bond.add("face")
        bond.add("form")
        for name in ("coupon_rate", "frequency", "issue_date"):
            bond.add(name, when=dated)
        bond.add("valuation_date")
        for name in ("maturity_date", "day_count"):
            bond.add(name, when=dated)
        self.payments = self.add_table(EntryTable(PaymentEntries(self.document), "Payments", 8))
        buttons = row(
            button("Add", self.payments.add_row),
            button("Remove", self.payments.remove_rows),
            button("Paste", self.payments.paste),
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
            self.workbench.bar.say(
                "The term sheet gives no payments. Give a face value and valid dates first.", "error"
            )

    def _view_changed(self) -> None:
        if self.pane.view.key in ("what_if", "uncertainty", "cross_check"):
            self.reveal(self.what_if)
