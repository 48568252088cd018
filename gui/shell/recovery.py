"""Autosave. Each window writes its own file and holds its lock, so a file whose lock is free belongs to a crash."""

import contextlib
import threading
import uuid
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal

from core.common.errors import InputError
from core.common.files import remove_drafts, write_bytes
from core.common.progress import checkpoint
from core.workspace.model import Workspace
from core.workspace.storage import SUFFIX, save_workspace
from gui.document import Document
from gui.places import home
from gui.tasks import Task

AUTOSAVE_DELAY_MS = 2000


def _locked(path: Path) -> QLockFile | None:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # only the death of its process frees a lock, never its age
    return lock if lock.tryLock(0) else None


def _remove(path: Path) -> None:
    for each in (path, path.with_suffix(".origin")):
        remove_drafts(each)
        with contextlib.suppress(OSError):
            each.unlink()


@dataclass
class Orphan:
    """Unsaved work of a window that crashed. While this holds its lock, no other window offers it."""

    path: Path
    lock: QLockFile
    origin: Path | None

    def discard(self) -> None:
        _remove(self.path)
        self.lock.unlock()


class _Autosave:
    """One window's file. Workers write it, and take its lock the first time, since that waits for the disk."""

    def __init__(self, path: Path) -> None:
        self.path, self._turn = path, threading.Lock()
        self._lock: QLockFile | None = None

    def write(self, workspace: Workspace | None, origin: Path | None) -> None:
        with self._turn:
            checkpoint()
            if workspace is None:
                _remove(self.path)
                return
            with contextlib.suppress(OSError):  # writing will say so
                self.path.parent.mkdir(parents=True, exist_ok=True)
            self._lock = self._lock or _locked(self.path)
            write_bytes(self.path.with_suffix(".origin"), str(origin or "").encode("utf-8", "replace"))
            save_workspace(workspace, self.path)

    def remove(self) -> None:
        with self._turn:
            _remove(self.path)
            if self._lock:
                self._lock.unlock()


class Recovery(QObject):
    failed = Signal(str)

    def __init__(self, parent: QObject, document: Document) -> None:
        super().__init__(parent)
        self.document, self.folder = document, home() / "recovery"
        self.path = self.folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._file, self._warned = _Autosave(self.path), False
        self._adopted: Orphan | None = None
        self.task = Task(self)
        self.task.finished.connect(self._saved)
        self.task.failed.connect(self._refused)
        self._timer = QTimer(self, singleShot=True, interval=AUTOSAVE_DELAY_MS)
        self._timer.timeout.connect(self.save_now)
        document.changed.connect(self._schedule)
        document.state_changed.connect(self._schedule)

    def _schedule(self) -> None:
        if not self._timer.isActive():  # not restarted, or steady typing would never be saved
            self._timer.start()

    def save_now(self) -> None:
        if self.task.busy:
            self._timer.start()
        else:
            workspace = self.document.workspace if self.document.modified else None
            self.task.start(partial(self._file.write, workspace, self.document.path))

    def _saved(self) -> None:
        if self._adopted and not self._timer.isActive():
            self._adopted.discard()
            self._adopted = None

    def _refused(self, error: InputError) -> None:
        if not self._warned:
            self._warned = True
            self.failed.emit(f"Autosave is not working, so save your work often. {error.reason}")

    def orphan(self) -> Orphan | None:
        """The newest unsaved work that no living window holds."""
        with contextlib.suppress(OSError):
            for path in sorted(self.folder.glob(f"*{SUFFIX}"), key=lambda path: -path.stat().st_mtime):
                if path != self.path and (lock := _locked(path)):
                    note = path.with_suffix(".origin")
                    origin = note.read_text("utf-8", "replace") if note.exists() else ""
                    return Orphan(path, lock, Path(origin) if origin else None)
        return None

    def adopt(self, orphan: Orphan) -> None:
        """Its file goes only once this window's own autosave holds the work."""
        self._adopted = orphan

    def close(self) -> None:
        self._timer.stop()
        self.task.cancel()
        self._file.remove()
        if self._adopted:
            self._adopted.discard()
