"""A list of names that is searched as one types."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFocusEvent, QMouseEvent
from PySide6.QtWidgets import QComboBox, QCompleter, QLineEdit

from gui.widgets.basics import Combo, tip

_WIDEST = 240


class _SearchLine(QLineEdit):
    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        """A click selects the name, so that typing starts a search."""
        super().mouseReleaseEvent(event)
        if not self.hasSelectedText() and not self.isModified():
            self.selectAll()


class Chooser(Combo):
    """`chosen` carries a position. Text that names nothing gives way to the current name again."""

    chosen = Signal(int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._names: list[str] = []
        self.line = _SearchLine()
        self.setLineEdit(self.line)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.search = QCompleter(self.model(), self)
        self.search.setFilterMode(Qt.MatchFlag.MatchContains)
        self.search.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.search.setMaxVisibleItems(20)
        self.setCompleter(self.search)
        for widget in (self, self.line):
            widget.setAccessibleName(name)
            widget.setAcceptDrops(False)  # a dropped file is for the window
        self.line.setPlaceholderText("Type to search")
        self.activated.connect(self.chosen)
        self.line.returnPressed.connect(self._take_the_first)

    def offer(self, texts: list[str], current: int) -> None:
        if texts != self._names:
            self._names = texts
            self.clear()
            self.addItems(texts)
            self.setMinimumWidth(min(self.fontMetrics().horizontalAdvance(max(texts, key=len)) + 44, _WIDEST))
        if current != self.currentIndex() or not self.line.isModified():
            self.setCurrentIndex(current)
            self._show_current()

    def _show_current(self) -> None:
        self.line.setText(self.itemText(self.currentIndex()))
        self.line.setCursorPosition(0)
        self.setToolTip(tip(self.line.text()))

    def _take_the_first(self) -> None:
        typed = self.line.text().casefold()
        matches = sorted(
            (name.casefold() != typed, at) for at, name in enumerate(self._names) if typed in name.casefold()
        )
        if matches:  # first, since Qt then activates whatever the line names
            self.setCurrentIndex(matches[0][1])
        self._show_current()
        self.chosen.emit(self.currentIndex())

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._show_current()
