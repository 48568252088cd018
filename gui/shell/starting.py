"""Brings the window to life once it is on screen. A worker loads the rest; an early click or key waits for that."""

import sys
from functools import cached_property, partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent, QGuiApplication

from gui.shell.window import Window

if TYPE_CHECKING:
    from gui.shell.workbench import Workbench
    from gui.tasks import Task

_Kind = QEvent.Type
_INPUT = (
    _Kind.MouseButtonPress,
    _Kind.Wheel,
    _Kind.ShortcutOverride,
    _Kind.KeyPress,
    _Kind.TouchBegin,
    _Kind.DragEnter,
)
_CLICK_MS = 300
_PATIENCE_MS = 1000  # a window that starts minimised is never painted


class Starting(QObject):
    """`shown` follows the first painting, and `ready` comes when the window works. `paths` are then opened."""

    shown = Signal()
    ready = Signal()

    def __init__(self, window: Window, paths: list[Path]) -> None:
        super().__init__(window)
        self.window, self._paths = window, paths
        self.workbench: Workbench | None = None
        self._painted = QTimer(self, singleShot=True)
        self._painted.timeout.connect(self._load)
        self._painted.start(_PATIENCE_MS)
        window.windowHandle().installEventFilter(self)  # it sees input before any widget or shortcut does
        if sys.platform == "darwin" and (application := QGuiApplication.instance()):
            application.installEventFilter(self)  # the Finder sends documents as events, not as arguments

    @cached_property
    def _loading(self) -> "Task":
        """The first task, with what must be in place before any worker runs."""
        from gui.shell.crashes import CrashHandler
        from gui.tasks import Collector, Task

        # A busy worker must hand the interpreter back often: painting one chart takes it hundreds of times.
        # Windows waits in whole milliseconds, so there less than one would be none, and the threads would spin.
        sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0003)
        Collector(self.window)
        CrashHandler(self.window.bar).install()
        task = Task(self)
        task.finished.connect(self.finish)
        self.window.closing.connect(task.cancel)
        return task

    def _load(self) -> None:
        self.shown.emit()
        self._loading.start(partial(import_module, "gui.shell.workbench"), needs_libraries=False)

    def finish(self) -> "Workbench":
        if self.workbench is None:
            self._painted.stop()
            self._loading.cancel()
            self.window.windowHandle().removeEventFilter(self)
            from gui.shell.workbench import Workbench

            self.workbench = Workbench(self.window)
            self.workbench.prepare()
            # Its bar moves the page, which must not happen between the press and the release of an early click.
            QTimer.singleShot(_CLICK_MS, self, self.workbench.session.offer_recovery)
            self.workbench.open_paths(self._paths)
            self.ready.emit()
        return self.workbench

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QFileOpenEvent):
            self.finish().open_paths([Path(event.file())])
        elif event.type() in _INPUT:
            self.finish()
        elif event.type() == _Kind.Expose and self._painted.isActive() and self.window.windowHandle().isExposed():
            self._painted.start(0)
        return False
