"""Editors bound to one field of the workspace. Label, unit, range and help come from the field's declaration."""

import datetime
from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from core.common.cases import FieldSpec
from core.common.errors import InputError
from core.common.formatting import money
from core.common.typed_text import editable_number, parse_date, parse_number
from core.workspace.editing import Path, spec_at, subject_at
from gui.document import Document
from gui.widgets.basics import Combo, comma_locale, label, restyle, show_text, tip

TYPING_PAUSE_MS = 450

_ROOM = 192  # pixels of text that a field shows in the smallest window


class Field(QObject):
    """`problem` is why the typed text was not taken; the workspace then still holds the last good value."""

    problem_changed = Signal()
    editor: QWidget

    def __init__(self, document: Document, path: Path, editor: QWidget, title: str | None, blank: str) -> None:
        super().__init__(editor)
        self.document, self.path, self.editor, self.blank = document, path, editor, blank
        self.spec: FieldSpec = spec_at(path)
        self.title = title or self.spec.label
        self.label, self.unit, self.message = label(self.title), label("", "quiet"), label("", "small", wrap=True)
        self.problem = self._mark = self._origin = ""
        self.offered = True
        self._automatic: Any = None
        self._shown: tuple[Any, ...] | None = None
        self.message.hide()
        self.label.setBuddy(editor)
        editor.setAccessibleName(self.title)
        editor.setAccessibleDescription(self.spec.help)
        for widget in (editor, self.label):
            widget.setToolTip(tip(self.spec.help))

    @property
    def value(self) -> Any:
        return self.document.get(self.path)

    def _state(self) -> tuple[Any, ...]:
        return self.value, subject_at(self.document.workspace, self.path)

    def refresh(self, force: bool = False) -> None:
        """Show the workspace's value, if it is not the one last shown."""
        if force or self._state() != self._shown:
            self._shown = self._state()
            self._display()
            self._set_problem("")

    def hint(self, automatic: Any, origin: str, options: Sequence[str] | None, currency: str) -> None:
        self._automatic, self._origin = automatic, origin
        self._explain()

    def mark(self, reason: str) -> None:
        """Show, or clear, an error that a calculation traced to this field."""
        if reason != self._mark:
            self._mark = reason
            self._explain()

    def commit(self, value: Any, typing: bool = False) -> None:
        shown, self._shown = self._shown, (value, self._state()[1])
        try:
            self.document.set(self.path, value, f"change of {self.title.lower()}", typing)
        except InputError as error:
            self._shown = shown
            self._set_problem(error.reason)
        else:
            self._set_problem("")

    def _set_problem(self, problem: str) -> None:
        changed, self.problem = problem != self.problem, problem
        self._explain()
        if changed:
            self.problem_changed.emit()

    def _explain(self) -> None:
        wrong = self.problem or self._mark
        restyle(self.editor, "wrong", bool(wrong))
        restyle(self.message, "role", "problem" if wrong else "small")
        text = wrong or self._remark()
        show_text(self.message, text if self.offered else "")

    def _remark(self) -> str:
        return self._origin if self.value is None else ""

    def _display(self) -> None:
        raise NotImplementedError

    def set_visible(self, visible: bool) -> None:
        if visible != self.offered:
            self.offered = visible
            for widget in (self.editor, self.label, self.unit):
                if widget.parent():
                    widget.setVisible(visible)
            self.refresh(force=True)


class _LineEdit(QLineEdit):
    """Hands Undo and Redo over, since the workspace has the one history."""

    undo_wanted = Signal()
    redo_wanted = Signal()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Undo):
            self.undo_wanted.emit()
        elif event.matches(QKeySequence.StandardKey.Redo):
            self.redo_wanted.emit()
        else:
            super().keyPressEvent(event)


class TextField(Field):
    """Text, a number or a date. It commits after a pause in typing, and echoes what it read when left."""

    def __init__(self, document: Document, path: Path, title: str | None, blank: str) -> None:
        self.line = _LineEdit()
        self.line.setAcceptDrops(False)  # a dropped file is for the window
        super().__init__(document, path, self.line, title, blank)
        self._timer = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._timer.timeout.connect(self._read)
        self.line.textEdited.connect(self._typed)
        self.line.editingFinished.connect(self.finish)
        self.line.undo_wanted.connect(self._undo)
        self.line.redo_wanted.connect(document.redo)
        document.flushing.connect(self.finish)
        self.hint(None, "", None, "")

    def _undo(self) -> None:
        """Text that was not taken is the latest edit, so it goes first."""
        self.finish()
        if self.problem:
            self.refresh(force=True)
        else:
            self.document.undo()

    def _typed(self) -> None:
        self._timer.start()

    def _text(self, value: Any, digits: int = 15) -> str:
        if self.spec.value_type in (float, int) and value is not None:
            return editable_number(value, self.spec.unit, digits, comma_locale())
        return "" if value is None else str(value)

    def _parse(self, text: str) -> Any:
        kind = self.spec.value_type
        if not text and self.spec.optional:
            return None
        if kind is str:
            return text
        if not text:
            raise InputError("This cannot be left empty.")
        if kind is datetime.date:
            return parse_date(text)
        number = parse_number(text, self.spec.unit, comma_locale(), whole=kind is int)
        if problem := self.spec.range_problem(number):
            raise InputError(problem)
        return kind(number)

    def _read(self) -> None:
        self._timer.stop()
        try:
            self.commit(self._parse(self.line.text().strip()), typing=True)
        except InputError as error:
            self._set_problem(error.reason)

    def finish(self) -> None:
        if self._timer.isActive():
            self._read()
        if not self.problem and self._shown is not None and self.line.text() != self._text(self.value):
            self._display()

    def _display(self) -> None:
        self._timer.stop()
        self.line.setText(self._text(self.value))
        if not self.line.hasFocus():
            self.line.setCursorPosition(0)

    def hint(self, automatic: Any, origin: str, options: Sequence[str] | None, currency: str) -> None:
        digits = 15 if isinstance(automatic, float) and automatic.is_integer() else 10
        date_form = "YYYY-MM-DD" if self.spec.value_type is datetime.date else ""
        self.line.setPlaceholderText(self._text(automatic, digits) or self.blank or date_form)
        self.unit.setText(
            currency
            if self.spec.unit == "amount" and self.path[-1] != "shares"
            else self.spec.unit.replace("amount", "")
        )
        super().hint(automatic, origin, options, currency)

    def _remark(self) -> str:
        if isinstance(self.value, str) and self.line.fontMetrics().horizontalAdvance(self.value) > _ROOM:
            return self.value  # the line below wraps, so a long name or curve can be read whole
        amount = self.value if self.value is not None else self._automatic
        spoken = money(amount) if self.spec.unit == "amount" and amount and amount >= 1e6 else ""
        origin = (
            self._origin
            if self.value is None or not self.spec.optional
            else "typed over the Data tab's"
            if self._origin.startswith("from")
            else ""
        )
        return ", ".join(filter(None, [spoken, origin]))


class ChoiceField(Field):
    """One of the declared choices, or of those that the file offers. `none` labels the choice of no column."""

    def __init__(self, document: Document, path: Path, title: str | None, blank: str, none: str = "") -> None:
        self.combo = Combo()
        super().__init__(document, path, self.combo, title, blank)
        self.options: Sequence[str] = ()
        self._none = none
        self._values: list[Any] = []
        self.combo.activated.connect(self._chosen)

    def _chosen(self, position: int) -> None:
        self.commit(self._values[position])
        self._display()

    def _display(self) -> None:
        choices: dict[Any, str] = dict(self.spec.choices) or {option: option for option in self.options}
        if self._none:
            choices = {"": self._none, **choices}
        if self.spec.optional:
            found = self._automatic if self.value is None else None
            guess = self.blank or "Automatic" if found is None else f"{choices.get(found, found)} (auto)"
            choices = {None: guess, **choices}
        choices.setdefault(self.value, str(self.value))
        self._values = list(choices)
        self.combo.offer(list(choices.values()), self._values.index(self.value))
        restyle(self.combo, "automatic", self.value is None)

    def hint(self, automatic: Any, origin: str, options: Sequence[str] | None, currency: str) -> None:
        changed = (automatic, options or ()) != (self._automatic, self.options)
        self.options = options or ()
        super().hint(automatic, origin, options, currency)
        if changed:
            self._display()


class CheckField(Field):
    def __init__(self, document: Document, path: Path, title: str | None) -> None:
        self.box = QCheckBox()
        super().__init__(document, path, self.box, title, "")
        self.box.setText(self.title)
        self.label.setText("")
        self.box.clicked.connect(self._clicked)

    def _clicked(self, checked: bool) -> None:
        self.commit(checked)

    def _display(self) -> None:
        self.box.setChecked(self.value)
