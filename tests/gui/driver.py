"""Drives the real window as a user would. The tests, the benchmark and the screenshot script share it."""

import gc
import time

from PySide6.QtCore import QEvent, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from gui import tasks, theme
from gui.shell.launch import application
from gui.shell.window import Window
from gui.shell.workbench import Workbench


def wait_until(condition, seconds=120):
    """QTest.qWait would hold the interpreter's lock, and starve the workers."""
    deadline = time.monotonic() + seconds
    while True:
        QApplication.processEvents()
        if condition():
            return
        assert time.monotonic() < deadline, "the window hangs"
        time.sleep(0.002)


class Driver:
    def __init__(self, workbench=None):
        if workbench is None:
            gc.disable()  # as in the program, cycles are collected on this thread only
            if not application().styleSheet():
                theme.apply()
            workbench = Workbench(Window())
            workbench.window.show()
        self.workbench, self.window, self.document = workbench, workbench.window, workbench.document

    @property
    def tab(self):
        return self.workbench.tab(self.workbench.topic)

    @property
    def pane(self):
        return self.tab.pane

    @property
    def busy(self):
        filling = any(tab.busy for tab in self.workbench.tabs.values())
        return filling or any(task.busy for task in self.window.findChildren(tasks.Task))

    def settle(self):
        for _ in range(3):
            wait_until(lambda: not self.busy)
        return self

    def show(self, topic, view=None):
        self.workbench.show_topic(topic)
        if view:
            self.pane.show_view(view)
        return self.settle()

    def example(self, name):
        self.document.history.setClean()
        self.workbench.session.open_example(name)
        return self.settle()

    def open(self, *paths):
        self.workbench.open_paths(list(paths))
        return self.settle()

    def type(self, name, text, finish=True):
        field = self.tab.form.field(*name.split("."))
        field.line.selectAll()
        QTest.keyClick(field.line, Qt.Key.Key_Delete)
        QTest.keyClicks(field.line, text)
        if finish:
            QTest.keyClick(field.line, Qt.Key.Key_Return)
        return field

    def choose(self, name, text):
        combo = self.tab.form.field(*name.split(".")).combo
        index = combo.findText(text)
        assert index >= 0, [combo.itemText(i) for i in range(combo.count())]
        combo.setCurrentIndex(index)
        combo.activated.emit(index)
        return self.settle()

    def click(self, button):
        assert button.isVisible() and button.isEnabled(), button.text()
        QTest.mouseClick(button, Qt.MouseButton.LeftButton)
        return self

    @property
    def figures(self):
        """The headline figures as they stand on screen."""
        return {card.figure.label: card.value.text() for card in self.pane.headline.cards if card.isVisible()}

    def table(self, title):
        return next(card for card in self.pane.page.tables if card.isVisible() and card.view.table.title == title)

    def cells(self, title):
        model = self.table(title).view.source
        return [
            [model.data(model.index(row, column)) for column in range(model.columnCount())]
            for row in range(model.rowCount())
        ]

    def close(self):
        self.document.flush()
        self.document.history.setClean()
        self.window.close()
        wait_until(lambda: not self.window.isVisible())
        assert tasks.join_cancelled(30)
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        gc.collect()
