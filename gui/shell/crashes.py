"""Where unexpected exceptions surface: in a log file, and in the window, which goes on."""

import contextlib
import faulthandler
import logging
import platform
import sys
import threading
import traceback
from functools import partial
from logging.handlers import RotatingFileHandler
from types import TracebackType

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from core.common.version import __version__
from gui.places import log_file
from gui.widgets.messages import MessageBar


class CrashHandler(QObject):
    _crashed = Signal(str)  # carries the details to the window's thread

    def __init__(self, bar: MessageBar) -> None:
        super().__init__(bar)
        self.bar, self.path = bar, log_file()
        self._crashed.connect(self._show)
        self._log = logging.Logger("obligor")
        with contextlib.suppress(OSError):  # without a log, the window still shows the details
            self.path.parent.mkdir(parents=True, exist_ok=True)
            handler = RotatingFileHandler(self.path, maxBytes=1_000_000, backupCount=1, encoding="utf-8", delay=True)
            handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
            self._log.addHandler(handler)

    def install(self) -> None:
        sys.excepthook = self.report
        threading.excepthook = lambda failure: self.report(failure.exc_type, failure.exc_value, failure.exc_traceback)
        with contextlib.suppress(OSError):
            self._faults = self.path.with_name("faults.log").open("a", encoding="utf-8")
            faulthandler.enable(self._faults)

    def report(self, kind: type[BaseException], error: BaseException | None, trace: TracebackType | None) -> None:
        details = f"Obligor {__version__}, Python {platform.python_version()}, {platform.platform()}\n"
        details += "".join(traceback.format_exception(kind, error, trace))
        with contextlib.suppress(OSError):
            self._log.error(details)
        self._crashed.emit(details)

    def _show(self, details: str) -> None:
        text = f"Something unexpected went wrong. Your work is still open, and the details are in {self.path}."
        self.bar.say(text, "error", [("Copy details", partial(QGuiApplication.clipboard().setText, details))])
