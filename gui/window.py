"""The main window: four tabs over one document."""

import importlib
from functools import cached_property, partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QEvent, QObject, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QFileOpenEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QProgressBar, QStackedWidget, QTabBar, QWidget

from core.errors import InputError
from core.workspace.editing import is_blank, with_issuers, without_current_issuer
from core.workspace.model import Issuer
from core.workspace.storage import SUFFIX
from gui import dialogs, tasks
from gui.document import Document
from gui.export.blocks import BlockExporter
from gui.export.report_dialog import ReportDialog
from gui.help import About, Manual, SelfTest
from gui.imports import Imports
from gui.menus import Menus
from gui.places import log_file, settings
from gui.session import Session
from gui.tabs.base import Tab
from gui.tabs.start import StartPage
from gui.widgets.basics import Combo, button, column, holding, label, row
from gui.widgets.messages import MessageBar

_TABS = {"data": "Data", "fit": "Distribution fit", "bond": "Bond default", "note": "BCLN simulation"}
_BOND_SCOPES = ("bond", "watchlist")


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)
        self.document = Document(self)
        self.bar, self.recovery_bar = MessageBar(closable=True), MessageBar(closable=True)
        self.exporter, self.imports, self.session = BlockExporter(self, self.bar), Imports(self), Session(self)
        self.topic, self.tabs = "data", dict[str, Tab]()
        self._started = self._may_close = self._asking_to_close = False
        self._build()
        self.menus = Menus(self)
        self.document.changed.connect(self._refresh)
        self.document.changed.connect(self.bar.expire)
        self.document.replaced.connect(self._replaced)
        self.document.state_changed.connect(self._retitle)
        for task in self._file_tasks:
            task.busy_changed.connect(self._show_activity)
        self.resize(1366, 768)
        self.setMinimumSize(1000, 520)
        geometry = settings().value("geometry")
        if isinstance(geometry, QByteArray):
            self.restoreGeometry(geometry)
        self._refresh()
        self._retitle()
        self._show_activity()
        self.start.open_button.setFocus()

    def _build(self) -> None:
        self.tab_bar, self.scope = QTabBar(drawBase=False, expanding=False), QTabBar(drawBase=False, expanding=False)
        self.tab_bar.setObjectName("main")
        for bar, name, titles in (
            (self.tab_bar, "Tabs", _TABS.values()),
            (self.scope, "Scope", ("This issuer", "All issuers")),
        ):
            bar.setAccessibleName(name)
            bar.setUsesScrollButtons(False)
            for title in titles:
                bar.addTab(title)
            bar.currentChanged.connect(self._tab_chosen)
        self.activity, self.stop = QProgressBar(maximum=0, textVisible=False), button("Cancel", self.cancel_work)
        self.activity.setFixedWidth(70)
        self.issuers, self.issuer_label = Combo(), label("Issuer", "quiet")
        self.issuers.setAccessibleName("Issuer")
        self.issuers.setMinimumWidth(150)
        self.issuers.setMaximumWidth(290)
        self.issuers.activated.connect(self.document.select)
        self.report = button("Report…", self.show_report, "primary", "Write a PDF or an Excel workbook (Ctrl+R)")
        top = row(
            self.tab_bar,
            None,
            self.activity,
            self.stop,
            self.scope,
            self.issuer_label,
            self.issuers,
            self.report,
            margins=(4, 0, 12, 1),
        )
        top.setStretchFactor(self.issuers, 2)
        self.start, self.pages = StartPage(self), QStackedWidget()
        self.start.typing_wanted.connect(self.add_blank_issuer)
        self.pages.addWidget(self.start)
        layout = column(holding(top, "top"), self.recovery_bar, self.bar, self.pages, spacing=0)
        layout.setStretch(3, 1)
        self.setCentralWidget(holding(layout))

    @property
    def _file_tasks(self) -> tuple[tasks.Task, ...]:
        return self.imports.task, self.session.opening, self.session.saving

    def tab(self, topic: str) -> Tab:
        """Built when first wanted, so that the window appears sooner."""
        if topic not in self.tabs:
            self.tabs[topic] = getattr(importlib.import_module(f"gui.tabs.{topic}"), f"{topic.capitalize()}Tab")(self)
            self.pages.addWidget(self.tabs[topic])
        return self.tabs[topic]

    def prepare_tabs(self) -> None:
        """Build the tabs in idle moments, one after another."""
        unbuilt = [topic for topic in _TABS if topic not in self.tabs]
        if unbuilt and not self._may_close:
            tab = self.tab(unbuilt[0])
            tab.resize(self.pages.size())
            tab.form.steps.add(tab.grab)  # the first painting is the slow one
            tab.form.steps.add(partial(QTimer.singleShot, 20, self, self.prepare_tabs))

    def show_topic(self, topic: str) -> None:
        self.document.flush()
        self.topic = topic
        for bar, index in (
            (self.tab_bar, list(_TABS).index("bond" if topic == "watchlist" else topic)),
            (self.scope, int(topic == "watchlist")),
        ):
            bar.blockSignals(True)
            bar.setCurrentIndex(index)
            bar.blockSignals(False)
        self._refresh()

    def _tab_chosen(self) -> None:
        topic = list(_TABS)[self.tab_bar.currentIndex()]
        self.show_topic(_BOND_SCOPES[self.scope.currentIndex()] if topic == "bond" else topic)

    def next_view(self) -> None:
        self.tab(self.topic).pane.next_view()

    def _replaced(self) -> None:
        self._started = False
        self.bar.hide()

    def _refresh(self) -> None:
        workspace = self.document.workspace
        names = [issuer.name for issuer in workspace.issuers]
        if names != [self.issuers.itemText(index) for index in range(self.issuers.count())]:
            self.issuers.clear()
            self.issuers.addItems(names)
        self.issuers.setCurrentIndex(min(workspace.current, len(names) - 1))
        blank = len(names) == 1 and is_blank(workspace.issuer)
        self._started |= not blank and workspace.issuer.source is None
        page = self.start if self.topic == "data" and blank and not self._started else self.tab(self.topic)
        if page is not self.pages.currentWidget():
            self.tab_bar.setFocus()  # or the new page would hand the focus to whatever comes first in it
            self.pages.setCurrentWidget(page)
        self.scope.setVisible(self.topic in _BOND_SCOPES)
        choosers: tuple[QWidget, ...] = (self.issuers, self.issuer_label)
        for widget in choosers:
            widget.setVisible(not blank and self.topic in ("data", "fit", "bond"))
        self.report.setEnabled(not blank or bool(workspace.note.names))

    def _retitle(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '[*][*]')}[*] – Obligor")
        self.setWindowModified(self.document.modified)

    def _show_activity(self) -> None:
        self.activity.setVisible(any(task.busy for task in self._file_tasks))
        self.stop.setVisible(self.imports.task.busy or self.session.opening.busy)

    def cancel_work(self) -> None:
        self.imports.cancel()
        self.session.opening.cancel()
        if self.topic in self.tabs:
            self.tabs[self.topic].pane.stop()

    def choose_anything(self) -> None:
        kinds = dialogs.TABLES.replace("Tables (", f"Histories and workspaces (*{SUFFIX} ")
        self.open_paths(dialogs.files_to_open(self, "Open", kinds, several=True))

    def open_paths(self, paths: list[Path]) -> None:
        """A workspace is opened; other files become issuers."""
        if workspace := next((path for path in paths if path.suffix.lower() == SUFFIX), None):
            self.session.open(workspace)
        else:
            self.imports.add_files(paths)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        as_basket = self.topic == "note" and len(paths) == 1 and paths[0].suffix.lower() != SUFFIX
        # Later, so that a question does not hold up the program that the files came from.
        QTimer.singleShot(
            0, self, partial(self.imports.add_basket, paths[0]) if as_basket else partial(self.open_paths, paths)
        )
        event.acceptProposedAction()

    def add_blank_issuer(self) -> None:
        self.document.flush()
        self._started = True
        try:
            self.document.apply(with_issuers(self.document.workspace, [Issuer(name="New issuer")]), "new issuer")
        except InputError as error:
            self.bar.say(error.reason, "error")
        self.rename_issuer()

    def rename_issuer(self) -> None:
        self._started = True
        self.show_topic("data")
        self.tab("data").form.focus("name")

    def remove_issuer(self) -> None:
        self.document.flush()
        name = self.document.workspace.issuer.name
        self.document.apply(without_current_issuer(self.document.workspace), "removal of the issuer")
        self.bar.say(f"Removed {name}. Undo brings it back.")

    def step_issuer(self, step: int) -> None:
        self.document.select((self.document.workspace.current + step) % len(self.document.workspace.issuers))

    @cached_property
    def report_dialog(self) -> ReportDialog:
        return ReportDialog(self, self.document, self.exporter)

    def show_report(self) -> None:
        """Not while a field shows text that the workspace does not hold."""
        self.document.flush()
        for topic, tab in self.tabs.items():
            if field := tab.form.wrong_field():
                self.show_topic(topic)
                tab.form.focus(*field.path)
                self.bar.say(f"Correct '{field.title}' before writing a report.", "error")
                return
        self.report_dialog.open()

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    def show_manual(self, page: str) -> None:
        self.manual.show_page(page)

    def show_guide(self) -> None:
        self.show_manual(self.topic)

    @cached_property
    def self_test(self) -> SelfTest:
        return SelfTest(self)

    def run_self_test(self) -> None:
        self.self_test.run()

    @cached_property
    def about(self) -> About:
        return About(self)

    def show_about(self) -> None:
        self.about.open()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.open_paths([Path(event.file())])
        return False

    def show_crash(self, details: str) -> None:
        text = f"Something unexpected went wrong. Your work is still open, and the details are in {log_file()}."
        self.bar.say(text, "error", [("Copy details", partial(QGuiApplication.clipboard().setText, details))])

    def _close_now(self) -> None:
        self._may_close = True
        if not self._asking_to_close:
            self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.exporter.writing:  # an export that was asked for is finished first
            QTimer.singleShot(50, self, self.close)
        elif not self._may_close:
            self._asking_to_close = True
            self.session.confirm(self._close_now)
            self._asking_to_close = False
        event.setAccepted(self._may_close)
        if self._may_close:
            settings().setValue("geometry", self.saveGeometry())
            if "report_dialog" in vars(self):
                self.report_dialog.reject()
            for task in self.findChildren(tasks.Task):
                task.cancel()
            self.session.close()
            self.document.history.blockSignals(True)  # it announces its own destruction to menus that are gone
