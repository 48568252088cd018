"""Choose a report's sections, and write it as PDF or Excel."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QImage, QShowEvent
from PySide6.QtWidgets import QDialog, QPlainTextEdit, QProgressBar, QTreeWidget, QTreeWidgetItem, QWidget

from core.common.errors import InputError
from core.importing.source import Source, read_source
from core.report.views import SECTIONS, TOPICS, VIEWS, report_sections
from gui.document import Document
from gui.export.blocks import BlockExporter
from gui.tasks import Task, call
from gui.widgets import dialogs
from gui.widgets.basics import button, column, holding, label, row
from gui.widgets.form import Form
from gui.widgets.messages import MessageBar
from gui.widgets.steps import Stepper

if TYPE_CHECKING:
    from core.report.assemble import Report

_MAX_LOGO_BYTES = 5 * 1024**2
_COMMENTS = ("issuer", "comments")


def _read_logo(path: Path) -> Source:
    logo = read_source(path)
    if len(logo.content) > _MAX_LOGO_BYTES or QImage.fromData(logo.content).isNull():
        raise InputError(f"{path.name} cannot be the logo. Choose a PNG or JPEG image of at most 5 MB.")
    return logo


class ReportDialog(QDialog):
    """Its choices are part of the workspace."""

    def __init__(self, parent: QWidget, document: Document, exporter: BlockExporter) -> None:
        super().__init__(parent)
        self.setWindowTitle("Report")
        self.document, self.exporter = document, exporter
        self._path = Path()
        self._build()
        self._task, self._logo_task = Task(self), Task(self)
        self._task.finished.connect(self._assembled)
        self._task.progressed.connect(self._computing)
        self._logo_task.finished.connect(self._logo_read)
        for task in (self._task, self._logo_task):
            task.failed.connect(self._failed)
        self._drawing = Stepper(self)
        self._drawing.stepped.connect(self._drawn_so_far)
        self._drawing.finished.connect(self._drawn)
        self._drawing.crashed.connect(self._stop)
        document.changed.connect(self._refresh)
        self._refresh()
        self._set_busy(False)

    def _build(self) -> None:
        self.form = Form(self.document)
        group = self.form.group("", ("report",))
        for name in ("author", "organisation", "paper"):
            group.add(name)
        self.logo, self.remove_logo = label(role="quiet"), button("Remove", self._remove_logo, "link")
        group.add_wide(holding(row(button("Choose a logo…", self._choose_logo), self.logo, self.remove_logo, None)))
        self.comments = QPlainTextEdit(tabChangesFocus=True)
        self.comments.setPlaceholderText("Your reading of the figures, for the committee")
        self.comments.setAccessibleName("Analyst's comments")
        self.comments.textChanged.connect(self._comments_typed)
        group.add_wide(label("Analyst's comments on this issuer"))
        group.add_wide(self.comments)
        self.form.steps.finish()
        self.sections = QTreeWidget()
        self.sections.setHeaderHidden(True)
        self.sections.setAccessibleName("Sections")
        self.items: dict[str, QTreeWidgetItem] = {}
        for topic, title in TOPICS.items():
            parent = QTreeWidgetItem(self.sections, [title])
            parent.setFlags(parent.flags() | Qt.ItemFlag.ItemIsUserCheckable | Qt.ItemFlag.ItemIsAutoTristate)
            for view in (view for view in VIEWS if view.topic == topic and view.in_report != "never"):
                self.items[view.key] = QTreeWidgetItem(parent, [view.title])
        self.sections.expandAll()
        self._ticked = QTimer(self, singleShot=True, interval=0)  # ticking a topic changes several items at once
        self._ticked.timeout.connect(self._sections_chosen)
        self.sections.itemChanged.connect(self._item_changed)
        self.message, self.progress = MessageBar(), QProgressBar(textVisible=False, maximum=1000)
        self.pdf, self.workbook = (
            button("Save PDF…", self.save_pdf, "primary"),
            button("Save Excel…", self.save_workbook),
        )
        self.close_button = button("Close", self.reject)
        self.pdf.setDefault(True)
        left = column(label("Sections", "strong"), self.sections, label("Parts without inputs are left out.", "small"))
        columns = row(left, self.form)
        columns.setStretch(0, 2)
        columns.setStretch(1, 3)
        self.options = holding(columns)
        buttons = row(self.progress, None, self.pdf, self.workbook, self.close_button)
        self.setLayout(column(self.options, self.message, buttons, margins=(14, 14, 14, 14)))
        self.resize(740, 560)

    @property
    def busy(self) -> bool:
        return self._task.busy or self._drawing.busy

    def showEvent(self, event: QShowEvent) -> None:
        self.pdf.setFocus()  # so that Enter saves, wherever the focus was left
        super().showEvent(event)

    def _refresh(self) -> None:
        options = self.document.workspace.report
        self.form.refresh()
        self.logo.setText(options.logo.name[:28] if options.logo else "None")
        self.remove_logo.setVisible(options.logo is not None)
        if self.comments.toPlainText() != self.document.get(_COMMENTS):
            self.comments.blockSignals(True)
            self.comments.setPlainText(self.document.get(_COMMENTS))
            self.comments.blockSignals(False)
        wanted = report_sections(options)
        for key, item in self.items.items():
            item.setCheckState(0, Qt.CheckState.Checked if key in wanted else Qt.CheckState.Unchecked)
        self._ticked.stop()

    def _item_changed(self) -> None:
        self._ticked.start()

    def _sections_chosen(self) -> None:
        keys = tuple(key for key, item in self.items.items() if item.checkState(0) == Qt.CheckState.Checked)
        self.document.set(
            ("report", "sections"),
            None if keys == SECTIONS[self.document.workspace.report.length] else keys,
            "choice of sections",
        )

    def _comments_typed(self) -> None:
        self.document.set(_COMMENTS, self.comments.toPlainText(), "change of the comments", typing=True)

    def _choose_logo(self) -> None:
        for path in dialogs.files_to_open(self, "Choose a logo", "Images (*.png *.jpg *.jpeg)"):
            self._logo_task.start(partial(_read_logo, path))

    def _logo_read(self, logo: Source | None) -> None:
        self.document.set(("report", "logo"), logo, "change of the logo")

    def _remove_logo(self) -> None:
        self._logo_read(None)

    def save_pdf(self) -> None:
        self._save(".pdf")

    def save_workbook(self) -> None:
        self._save(".xlsx")

    def _save(self, suffix: str) -> None:
        self.document.flush()
        if path := dialogs.file_to_save(self, "Save report", self.document.workspace.issuer.name, [suffix]):
            self._path = path
            self.message.say("Computing the report…")
            self._set_busy(True)
            self._task.start(call("core.report.assemble:assemble", self.document.workspace))

    def _set_busy(self, busy: bool) -> None:
        for widget in (self.options, self.pdf, self.workbook):
            widget.setEnabled(not busy)
        self.progress.setValue(0)
        self.progress.setVisible(busy)
        self.close_button.setText("Cancel" if busy else "Close")

    def _computing(self, fraction: float) -> None:
        self.progress.setValue(round(850 * fraction))

    def _failed(self, error: InputError) -> None:
        self._set_busy(False)
        self.message.refuse(error)

    def _assembled(self, report: "Report") -> None:
        from gui.export.pdf import pdf_steps

        if self._path.suffix.lower() == ".xlsx":
            self.exporter.write(self._path, call("core.report.workbook:report_workbook", report))
            self._finish()
        else:
            self._drawing.start(pdf_steps(report))

    def _drawn_so_far(self, fraction: float) -> None:
        self.progress.setValue(850 + round(150 * fraction))

    def _drawn(self, content: bytes) -> None:
        self.exporter.write(self._path, partial(bytes, content))
        self._finish()

    def _stop(self) -> None:
        self._task.cancel()
        self._drawing.cancel()
        self.message.hide()
        self._set_busy(False)

    def _finish(self) -> None:
        self._stop()
        self.accept()

    def reject(self) -> None:
        """Cancel stops the work, and only then closes."""
        self.document.flush()
        was_busy = self.busy
        self._stop()
        if not was_busy:
            super().reject()
