"""The Bond default tab's first page: the issuer's probability and grade."""

from gui.tabs.base import Tab

_OPINION = ("issuer", "opinion")


class AssessmentTab(Tab):
    topic = "assessment"
    purpose = "How likely is this issuer to default?"
    example = "tour"

    def build(self) -> None:
        self.offer_data_tab()
        issuer = self.form.group("Issuer", ("issuer",))
        issuer.add("kind")
        issuer.add("rating", "Agency rating", "optional")
        issuer.add(".valuation_date")
        own = self.form.group("Your own grade", _OPINION)
        own.add("override", blank="The model's")
        own.add("reason", blank="for the report", when=lambda: self.issuer.opinion.override is not None)
        self.what_if = self.form.group("What if", (*_OPINION, "move"), folded=True)
        for name in ("share_price", "debt", "profit", "asset_loss"):
            self.what_if.add(name)
        self.what_if.unfold_when(lambda: self.pane.view.key == "moves")
        self.pane.view_changed.connect(self.form.refresh)
        self.level_group(folded=True)
        self._move = self.issuer.opinion.move
        self.document.changed.connect(self._follow_a_move)

    def _follow_a_move(self) -> None:
        """Only one page shows what is typed under What if."""
        before, self._move = self._move, self.issuer.opinion.move
        if before != self._move and (focused := self.focusWidget()) and self.what_if.isAncestorOf(focused):
            self.pane.show_view("moves")
