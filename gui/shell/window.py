"""The main window's own widgets. They need no library but Qt, and so appear at once; `Workbench` makes them work."""

from pathlib import Path

from PySide6.QtCore import QByteArray, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QProgressBar, QWidget

from gui.places import settings
from gui.shell.start_page import StartPage
from gui.tabs.layout import TABS, tab_of
from gui.widgets.basics import button, column, holding, label, row, tab_bar
from gui.widgets.chooser import Chooser
from gui.widgets.messages import MessageBar


class Window(QMainWindow):
    """`closing` carries the close event, for a listener to ignore. `dropped` carries paths."""

    closing = Signal(object)
    dropped = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.setWindowTitle("Untitled[*] – Obligor")
        self.setAcceptDrops(True)
        self.menus = [self.menuBar().addMenu(title) for title in ("&File", "&Edit", "&Issuer", "&View", "&Help")]
        self.bar, self.recovery_bar = MessageBar(closable=True), MessageBar(closable=True)
        self.question_bar = MessageBar()
        self.start = StartPage()
        self.page: QWidget = self.start
        # Not a QStackedWidget, which measures the wrapped text of every hidden page whenever anything moves.
        self._pages = column(self.start)
        self.pages = holding(self._pages)
        self.tab_bar, self._last_topics = tab_bar("Tabs", TABS), dict[str, str]()
        self.tab_bar.setObjectName("main")
        self.activity, self.stop = QProgressBar(maximum=0, textVisible=False), button("Cancel")
        self.activity.setFixedWidth(70)
        self.issuers, self.issuer_label = Chooser("Issuer"), label("Issuer", "quiet")
        self.issuers.setMaximumWidth(460)
        self.report = button("Report…", role="primary", help="Write a PDF, a Word paper or an Excel workbook (Ctrl+R)")
        self.report.setEnabled(False)
        at_need = (self.activity, self.stop, self.issuer_label, self.issuers)
        for widget in at_need:
            widget.hide()
        top = row(self.tab_bar, None, *at_need, self.report, margins=(4, 0, 12, 1))
        top.setStretchFactor(self.issuers, 4)
        layout = column(holding(top, "top"), self.recovery_bar, self.bar, self.question_bar, self.pages, spacing=0)
        layout.setStretchFactor(self.pages, 1)
        self.setCentralWidget(holding(layout))
        self.resize(1366, 768)
        self.setMinimumSize(1000, 520)
        geometry = settings().value("geometry")
        if isinstance(geometry, QByteArray):
            self.restoreGeometry(geometry)
        self.start.open_button.setFocus()

    def show_within_screen(self) -> None:
        room = self.screen().availableGeometry()
        if self.width() >= room.width() or self.height() >= room.height():
            self.resize(room.size().boundedTo(self.size()))
            self.showMaximized()
        else:
            self.show()

    def add_page(self, page: QWidget) -> None:
        page.hide()
        self._pages.addWidget(page)

    def show_page(self, page: QWidget) -> None:
        if page is not self.page:
            self.tab_bar.setFocus()  # or the new page would hand the focus to whatever comes first in it
            self.page.hide()
            self.page = page
            page.show()

    def mark_topic(self, topic: str) -> None:
        self._last_topics[tab_of(topic)] = topic
        self.tab_bar.blockSignals(True)
        self.tab_bar.setCurrentIndex(list(TABS).index(tab_of(topic)))
        self.tab_bar.blockSignals(False)

    @property
    def marked_topic(self) -> str:
        """The one that the chosen tab last showed."""
        tab = list(TABS)[self.tab_bar.currentIndex()]
        return self._last_topics.get(tab) or next(iter(TABS[tab]))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self.dropped.emit([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])
        event.acceptProposedAction()

    def closeEvent(self, event: QCloseEvent) -> None:
        self.closing.emit(event)
        if event.isAccepted():
            settings().setValue("geometry", self.saveGeometry())
