"""The Data tab."""

from collections.abc import Callable
from functools import partial
from typing import Any

from core.common.errors import InputError, MissingInput
from core.importing.choices import LEVELS, LISTED_KINDS
from core.workspace.editing import with_exclusions, with_shared_balance_sheets
from gui.tabs.base import Tab
from gui.widgets import dialogs
from gui.widgets.basics import button, column, holding, label, row

_MOST_EXCLUDED = 250
_CHOICES, _MARKET = ("issuer", "choices"), ("issuer", "market")


class DataTab(Tab):
    topic = "data"
    purpose = "This issuer has no history yet"
    example = "tour"

    def build(self) -> None:
        self._selected: list[Any] = []
        self._sent_to_file = False
        self._issuer_group()
        self._series_groups()
        self._market_group()
        self._reading_group()
        single = self.form.group("One date, without a history", _MARKET, when=lambda: not self._has_file())
        for name in ("equity", "equity_volatility", "debt", ".watch.rate"):
            single.add(name)
        self.exclude = button(
            "Exclude…", self._exclude, help="Leave the selected returns out of the fit, with a reason"
        )
        self.restore = button("Restore", self._restore, help="Count the selected returns again")
        for each in (self.exclude, self.restore):
            self.pane.tools.addWidget(each)
            each.hide()
        self.pane.offers.insertWidget(1, button("Open file…", self.requests.files, "primary"))
        self.pane.keys_selected.connect(self._rows_selected)
        self.pane.view_changed.connect(self._clear_selection)
        self.pane.question.answered.connect(self.requests.answer)
        self.pane.question.all_wanted.connect(self.requests.every_issuer)

    def _has_file(self) -> bool:
        return self.issuer.source is not None

    def _kind(self) -> str | None:
        return self.effective(("issuer", "treatment", "kind"))

    def _offers(self, *path: str) -> bool:
        return bool(self.hints and len(self.hints.options.get(path, ())) > 1) or self.document.get(path) is not None

    def _issuer_group(self) -> None:
        group = self.form.group("Issuer", ("issuer",))
        group.add("name")
        group.add("treatment.currency", blank="such as USD")
        self.file = label(role="small", wrap=True)
        self.reload = button("Reload", self.requests.reload, help="Read its files again, with the same choices (F5)")
        replace = button("Replace…", self.requests.replace, help="Read another file with the same choices")
        group.add_wide(holding(column(self.file, row(self.reload, replace, None), spacing=4)), self._has_file)

    def _series_groups(self) -> None:
        series = self.form.group("Series", _CHOICES, when=self._has_file)
        series.add("sheet", listed=True, when=lambda: self._offers(*_CHOICES, "sheet"))
        series.add("issuer", listed=True, when=lambda: self._offers(*_CHOICES, "issuer"))
        series.add("column", listed=True)
        series.add(".issuer.treatment.kind", "They are")
        series.add(".issuer.treatment.unit", when=lambda: self._kind() in LEVELS)
        series.add("liabilities_column", listed=True, none="None", when=lambda: self._kind() == "assets")
        series.add(
            "equity_column",
            listed=True,
            none="None",
            when=lambda: self._kind() == "assets" and not self.effective((*_CHOICES, "liabilities_column")),
        )
        every = button("Import every issuer of this table", self._take_all, "link")
        series.add_wide(
            holding(row(every, None)),
            lambda: self._offers(*_CHOICES, "issuer") and len(self.document.workspace.issuers) == 1,
        )
        part = self.form.group("Range and frequency", ("issuer", "treatment"), folded=True, when=self._has_file)
        part.add("start")
        part.add("end")
        part.add("resample", blank="As in the file")
        part.add("periods_per_year")

    def _market_group(self) -> None:
        def form() -> str | None:
            return self.effective((*_MARKET, "debt_form"))

        def from_file() -> bool:
            return form() not in (None, "typed")

        def wanted(test: Callable[..., bool], name: str) -> bool:
            return from_file() and test(*_MARKET, "choices", name)

        def two_lines() -> bool:
            return form() in ("assets_less_equity", "short_and_long")

        def price() -> bool:
            return self._kind() == "share_price"

        group = self.form.group(
            "Assets from market value",
            _MARKET,
            when=lambda: self._has_file() and self._kind() in LISTED_KINDS,
        )
        group.add("shares", when=lambda: price() and not self.issuer.market.shares_column)
        group.add("shares_column", "Or their column", "None", price, listed=True)
        group.add("shares_unit", "Shares are in", when=lambda: price() and bool(self.issuer.market.shares_column))
        group.add("debt_form", blank="Not given")
        group.add("debt", "Amount", when=lambda: form() == "typed")
        self.balance_file = label(role="small", wrap=True)
        choose = button("Balance sheets from another file…", self.requests.balance_sheets, "link")
        group.add_wide(holding(row(choose, None)), lambda: form() != "typed")
        group.add_wide(self.balance_file, lambda: from_file() and self.issuer.market.source is not None)
        for name in ("sheet", "issuer"):
            group.add(
                f"choices.{name}",
                listed=True,
                when=partial(wanted, self._offers, name),
            )
        group.add("choices.column", "Column", listed=True, when=from_file)
        group.add("second_sheet", listed=True, when=lambda: two_lines() and self._offers(*_MARKET, "second_sheet"))
        group.add("second_column", listed=True, when=two_lines)
        group.add("unit", "Their unit", when=from_file)
        for name in ("decimal", "date_order", "duplicates"):
            group.add(f"choices.{name}", when=partial(wanted, self._doubted, name))
        group.add(".watch.lag_days", when=from_file)
        group.add(".watch.rate", when=lambda: form() is not None)
        share = button(
            "Use these for every issuer",
            self._share_balance_sheets,
            "link",
            "Each issuer takes the column or rows of its own name",
        )
        group.add_wide(holding(row(share, None)), lambda: from_file() and len(self.document.workspace.issuers) > 1)

    def _doubted(self, *path: str) -> bool:
        return self.document.get(path) is not None or bool(self.pane.error and self.pane.error.field == path[1:])

    def _reading_group(self) -> None:
        group = self.form.group("Reading the file", _CHOICES, folded=True, when=self._has_file)
        group.add("date_column", listed=True)
        group.add("issuer_column", listed=True, none="None")
        for name in ("header_row", "orientation", "date_order", "decimal"):
            group.add(name)
        group.add("duplicates", blank="Ask")
        for name in ("separator", "encoding"):
            group.add(name, when=lambda: not (self.hints and self.hints.options.get((*_CHOICES, "sheet"))))

    def refresh_form(self) -> None:
        super().refresh_form()
        source, balance = self.issuer.source, self.issuer.market.source
        self.file.setText(source.name if source else "")
        self.reload.setEnabled(any(file and file.path for file in (source, balance)))
        self.balance_file.setText(balance.name if balance else "")

    def show_error(self) -> None:
        """A file that cannot be read is shown raw, until it can."""
        self.form.refresh()
        super().show_error()
        self.pane.offer_view("implied", self._kind() in LISTED_KINDS)
        error = self.pane.error
        unread = (
            isinstance(error, InputError) and not isinstance(error, MissingInput) and self.pane.headline.section is None
        )
        if unread != self._sent_to_file and (unread or error is None):
            self._sent_to_file = unread
            self.pane.show_view("file" if unread else "history")

    def _take_all(self) -> None:
        self.requests.every_issuer.emit("issuer")

    def _share_balance_sheets(self) -> None:
        self.document.apply(with_shared_balance_sheets(self.document.workspace), "sharing of the balance sheets")
        others = len(self.document.workspace.issuers) - 1
        self.requests.said.emit(
            f"The other {others:,} issuers now take their liabilities from the same place.", "success"
        )

    def _clear_selection(self) -> None:
        self._rows_selected([])

    def _rows_selected(self, keys: Any) -> None:
        """Observations have a date each; findings have the dates that they point at."""
        days = (
            [day for dates in keys for day in dates[: _MOST_EXCLUDED + 1]]
            if isinstance(keys, list)
            else keys[: _MOST_EXCLUDED + 1]
        )
        self._selected = [day.item() for day in days]
        excluded = {exclusion.date for exclusion in self.issuer.treatment.exclusions}
        self.exclude.setVisible(bool(set(self._selected) - excluded) or self.pane.view.key == "observations")
        self.exclude.setEnabled(0 < len(self._selected) <= _MOST_EXCLUDED)
        self.restore.setVisible(bool(set(self._selected) & excluded))
        for card in self.pane.page.charts if self.pane.page else ():
            card.plot.highlight(days if card.plot.chart.x.style == "date" else [])

    def _exclude(self) -> None:
        days = self._selected
        what = f"the return to {days[0]}" if len(days) == 1 else f"these {len(days)} returns"
        reason = dialogs.ask_text(self, "Exclude returns", f"Why leave out {what}? The reason appears in the report.")
        if reason is not None:
            self.document.apply(with_exclusions(self.document.workspace, days, reason), "exclusion")

    def _restore(self) -> None:
        self.document.apply(with_exclusions(self.document.workspace, self._selected, None), "restoring of returns")
