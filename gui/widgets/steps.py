"""Work that must be done on the window's thread, cut into steps so that the event loop keeps turning."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QObject, QTimer

_TURN_SECONDS = 0.012


class Steps(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[Callable[[], Any]] = deque()
        self._timer = QTimer(self, interval=1)
        self._timer.timeout.connect(self._turn)

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def add(self, step: Callable[[], Any]) -> None:
        self._waiting.append(step)
        self._timer.start()

    def _turn(self) -> None:
        due = time.monotonic() + _TURN_SECONDS
        while self._waiting and time.monotonic() < due:
            self._waiting.popleft()()
        if not self._waiting:
            self._timer.stop()

    def finish(self) -> None:
        """Do the rest now."""
        while self._waiting:
            self._waiting.popleft()()
