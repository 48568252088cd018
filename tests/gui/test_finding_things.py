"""Searching the issuers, sorting what was typed, and following a warning to its cause."""

from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.common.places import Placed
from gui.widgets.chooser import Chooser


def search(chooser, text):
    chooser.line.selectAll()
    QTest.keyClicks(chooser.line, text)


def test_the_chooser_finds_one_of_2000_by_any_part_of_its_name(qtbot):
    qtbot.addWidget(chooser := Chooser("Issuer"))
    chosen = []
    chooser.chosen.connect(chosen.append)
    chooser.offer([f"Fictional {number} Holdings" for number in range(2000)], 0)
    search(chooser, "l 123")
    assert chooser.search.completionCount() == 11
    search(chooser, "1234 hold")
    QTest.keyClick(chooser.line, Qt.Key.Key_Return)
    assert set(chosen) == {1234}


def test_a_search_for_nobody_keeps_the_issuer(user):
    chooser, before = user.example("watchlist").show("assessment").window.issuers, user.document.workspace.issuer.name
    search(chooser, "no such name")
    QTest.keyClick(chooser.line, Qt.Key.Key_Return)
    assert chooser.line.text() == user.settle().document.workspace.issuer.name == before
    search(chooser, "builders")
    QTest.keyClick(chooser.line, Qt.Key.Key_Return)
    assert user.settle().document.workspace.issuer.name == "Fictional Builders"


def test_sorting_the_basket_changes_no_figure_and_can_be_undone(user):
    table, figures = user.example("tour").show("note").tab.basket, user.figures
    before = user.document.workspace.note.names
    for down in (False, True):
        table.horizontalHeader().sectionClicked.emit(0)
        shown = [table.entries.text_at(row, 0) for row in range(len(before))]
        assert shown == sorted(shown, key=str.casefold, reverse=down)
    assert user.settle().figures == figures
    while user.document.history.canUndo():
        user.document.history.undo()
    assert user.document.workspace.note.names == before


def test_a_warning_leads_to_its_field(user):
    user.example("tour").document.set(("issuer", "opinion", "override"), "ccc", "")
    warnings = user.show("assessment").pane.headline.warnings
    at = next(at for at, text in enumerate(warnings.warnings) if isinstance(text, Placed) and "reason" in text)
    user.show("data")
    warnings.text.linkActivated.emit(str(at))
    assert user.settle().workbench.topic == "assessment"
    assert user.window.focusWidget() is user.tab.form.field("opinion", "reason").line


def test_many_doubtful_kinds_are_one_warning_and_one_remedy(user, tmp_path):
    rows = [f"Firm {n},{year}-12-31,1000,{900 + n},5" for n in range(6) for year in range(2020, 2025)]
    (path := tmp_path / "all.csv").write_text(
        "\n".join(["issuer,date,total_assets,total_liabilities,net_income", *rows])
    )
    (warning,) = user.open(path).show("watchlist").pane.headline.warnings.warnings
    assert "5 other issuers" in warning
    user.document.set(("issuer", "kind"), "company", "")
    user.workbench.share_kind()
    assert {issuer.kind for issuer in user.settle().document.workspace.issuers} == {"company"}
    assert not user.pane.headline.warnings.warnings
