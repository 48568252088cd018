"""Fields in folding groups."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QGridLayout, QWidget

from core.errors import InputError
from core.workspace.editing import Path, spec_at
from gui.document import Document
from gui.places import RESOURCES
from gui.widgets.basics import button, column
from gui.widgets.fields import CheckField, ChoiceField, Field, TextField

if TYPE_CHECKING:
    from core.report.hints import Hints

LABEL_WIDTH = 124
_SHORT_REASON = 90
Condition = Callable[[], bool]


class Group(QWidget):
    """A titled grid of fields. Rare ones start folded."""

    def __init__(self, form: "Form", title: str, prefix: Path, folded: bool) -> None:
        super().__init__()
        self.form, self.prefix = form, prefix
        self.header, self.body = button(title, role="group"), QWidget()
        self.header.setCheckable(True)
        self.header.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.header.toggled.connect(self.unfold)
        self.grid = QGridLayout(self.body)
        self.grid.setContentsMargins(2, 0, 0, 8)
        self.grid.setHorizontalSpacing(6)
        self.grid.setVerticalSpacing(4)
        self.grid.setColumnMinimumWidth(0, LABEL_WIDTH)
        self.grid.setColumnMinimumWidth(2, 32)
        self.grid.setColumnStretch(1, 1)
        self.setLayout(column(self.header, self.body, spacing=2))
        self.header.setVisible(bool(title))
        self.unfold(not folded)

    def unfold(self, shown: bool = True) -> None:
        self.header.setChecked(shown)
        self.header.setIcon(QIcon(str(RESOURCES / "icons" / ("down.svg" if shown else "right.svg"))))
        self.body.setVisible(shown)

    def add(
        self,
        name: str,
        title: str | None = None,
        blank: str = "",
        when: Condition | None = None,
        listed: bool = False,
        none: str = "",
    ) -> Field:
        """`name` is dotted, from the group's prefix or, after a leading dot, from the workspace."""
        path = tuple(name[1:].split(".")) if name.startswith(".") else (*self.prefix, *name.split("."))
        spec, document, line = spec_at(path), self.form.document, self.grid.rowCount()
        field: Field
        if spec.value_type is bool:
            field = CheckField(document, path, title)
            self.grid.addWidget(field.editor, line, 1, 1, 2)
        else:
            choice = listed or bool(spec.choices)
            field = (
                ChoiceField(document, path, title, blank, none) if choice else TextField(document, path, title, blank)
            )
            self.grid.addWidget(field.label, line, 0)
            wide = choice or spec.value_type is str
            self.grid.addWidget(field.editor, line, 1, 1, 2 if wide else 1)
            if not wide:
                self.grid.addWidget(field.unit, line, 2)
        self.grid.addWidget(field.message, line + 1, 1, 1, 2)
        self.form.register(field, self, when)
        return field

    def add_wide(self, widget: QWidget, when: Condition | None = None) -> None:
        self.grid.addWidget(widget, self.grid.rowCount(), 0, 1, 3)
        if when:
            self.form.conditions.append((widget.setVisible, when))


class Form(QWidget):
    problem_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.setObjectName("panel")
        self.document = document
        self.fields: dict[Field, Group] = {}
        self.conditions: list[tuple[Callable[[bool], None], Condition]] = []
        self._column = column(None, margins=(12, 10, 10, 10), spacing=2)
        self.setLayout(self._column)

    def group(self, title: str, prefix: Path, folded: bool = False, when: Condition | None = None) -> Group:
        group = Group(self, title, prefix, folded)
        self._column.insertWidget(self._column.count() - 1, group)
        if when:
            self.conditions.append((group.setVisible, when))
        return group

    def register(self, field: Field, group: Group, when: Condition | None) -> None:
        self.fields[field] = group
        field.problem_changed.connect(self.problem_changed)
        if when:
            self.conditions.append((field.set_visible, when))

    def field(self, *ending: str) -> Field:
        return next(field for field in self.fields if field.path[-len(ending) :] == ending)

    def focus(self, *ending: str) -> None:
        field = self.field(*ending)
        self.fields[field].unfold()
        field.editor.setFocus(Qt.FocusReason.TabFocusReason)  # which selects its text

    def _offered(self) -> Iterator[Field]:
        return (field for field, group in self.fields.items() if not (group.isHidden() or field.editor.isHidden()))

    def wrong_field(self) -> Field | None:
        return next((field for field in self._offered() if field.problem), None)

    def refresh(self, force: bool = False) -> None:
        for field in self.fields:
            field.refresh(force)
        for set_visible, condition in self.conditions:
            set_visible(condition())

    def show_hints(self, hints: "Hints") -> None:
        for field in self.fields:
            path = field.path
            field.hint(hints.automatic.get(path), hints.origins.get(path, ""), hints.options.get(path), hints.currency)
        self.refresh()

    def show_error(self, error: InputError | None) -> None:
        """Mark the field that the error names, and unfold its group."""
        ending = error.field if error else ()
        culprit = next((field for field in self._offered() if ending and field.path[-len(ending) :] == ending), None)
        reason = error.reason if error and len(error.reason) <= _SHORT_REASON else "See the message on the right."
        for field in self.fields:
            field.mark(reason if field is culprit else "")
        if culprit:
            self.fields[culprit].unfold()
