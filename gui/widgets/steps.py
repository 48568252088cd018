"""Work that must be done on the window's thread, cut into steps so that the event loop keeps turning."""

import math
import time
from collections import deque
from collections.abc import Callable, Generator
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

_TURN_SECONDS = 0.012
_PAUSE_MS = 2


class Steps(QObject):
    done = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: deque[Callable[[], Any]] = deque()
        self._timer = QTimer(self, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._turn)

    @property
    def busy(self) -> bool:
        return bool(self._waiting)

    def add(self, step: Callable[[], Any]) -> None:
        self._waiting.append(step)
        self._timer.start()

    def _turn(self) -> None:
        self._run_until(time.monotonic() + _TURN_SECONDS)

    def finish(self) -> None:
        """Do the rest now."""
        if self.busy:
            self._run_until(math.inf)

    def _run_until(self, due: float) -> None:
        while self._waiting and time.monotonic() < due:
            self._waiting.popleft()()
        if not self._waiting:
            self._timer.stop()
            self.done.emit()


class Stepper(QObject):
    """Runs a generator to its next `yield` on each turn. `stepped` carries what it yields, `finished` its result."""

    stepped = Signal(object)
    finished = Signal(object)
    crashed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Generator[Any, None, Any] | None = None
        self._timer = QTimer(self, interval=_PAUSE_MS)
        self._timer.timeout.connect(self._step)

    @property
    def busy(self) -> bool:
        return self._steps is not None

    def start(self, steps: Generator[Any, None, Any]) -> None:
        self.cancel()
        self._steps = steps
        self._timer.start()

    def cancel(self) -> None:
        steps, self._steps = self._steps, None
        self._timer.stop()
        if steps:
            steps.close()

    def _step(self) -> None:
        assert self._steps is not None
        try:
            progress = next(self._steps)
        except StopIteration as done:
            self.cancel()
            self.finished.emit(done.value)
        except Exception:
            self.cancel()
            self.crashed.emit()
            raise
        else:
            self.stepped.emit(progress)
