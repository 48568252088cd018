"""New, Open, Save and recovery. Nothing is discarded without a question, or before its save has succeeded."""

import datetime
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal

from core.common.errors import InputError
from core.examples.catalogue import EXAMPLES, example
from core.workspace.model import Workspace
from core.workspace.storage import SUFFIX, ChangedOnDisk, Opened, open_workspace, save_workspace
from gui.document import Document
from gui.places import remember
from gui.shell.recovery import Orphan, Recovery
from gui.shell.window import Window
from gui.tasks import Task
from gui.widgets import dialogs


class Session(QObject):
    """`arriving` comes just before another workspace is shown, with the topic to show it on."""

    arriving = Signal(str)

    def __init__(self, window: Window, document: Document) -> None:
        super().__init__(document)
        self.window, self.document = window, document
        self.recovery = Recovery(self, self.document)
        self.recovery.failed.connect(self._warn)
        self.opening, self.saving = Task(self), Task(self)
        self.opening.finished.connect(self._opened)
        self.opening.failed.connect(self.window.bar.refuse)
        self.saving.finished.connect(self._saved)
        self.saving.failed.connect(self._not_saved)
        self._arrive: Callable[[Any], None] = self._arrive_blank
        self._stamp = ""  # of the document's file, as it was opened or last saved here
        self._agreed = self.document.workspace
        self._being_saved: tuple[Workspace, Path] | None = None
        self._after_save: deque[Callable[[], Any]] = deque()  # requests that came during a save wait their turn
        self._offered: Orphan | None = None

    def _warn(self, text: str) -> None:
        self.window.bar.say(text, "warning")

    def confirm(self, then: Callable[[], Any]) -> None:
        """Go on at once if nothing would be lost; else after the user has saved, or chosen not to."""
        self.document.flush()
        if self.saving.busy:
            self._after_save.append(partial(self.confirm, then))
            return
        question = f"Save the changes to {self.document.name}?"
        answer = (
            dialogs.ask(self.window, question, ("Save", "Don't save", "Cancel"))
            if self.document.modified
            else "Don't save"
        )
        if answer == "Save":
            self._save(self.document.path, then)
        elif answer == "Don't save":
            then()

    def new(self) -> None:
        self.confirm(partial(self._arrive_blank, Workspace.model_construct()))

    def _arrive_blank(self, workspace: Workspace) -> None:
        self.opening.cancel()
        self._show(workspace, None, "Untitled", "data")

    def choose_workspace(self) -> None:
        for path in dialogs.files_to_open(self.window, "Open a workspace", dialogs.WORKSPACES):
            self.open(path)

    def open(self, path: Path) -> None:
        self.confirm(partial(self._load, partial(open_workspace, path), partial(self._arrive_file, path.absolute())))

    def _arrive_file(self, path: Path, opened: Opened) -> None:
        workspace = opened.workspace
        has_issuer = workspace.issuer.files or workspace.issuer.typed or workspace.issuer.bond.assets
        topic = (
            "note"
            if workspace.note.names and not has_issuer
            else "data"
            if workspace.issuer.files or workspace.issuer.typed
            else "bond"
        )
        self._show(workspace, path, path.stem, topic)
        self._stamp = opened.stamp
        if opened.corrections:
            self._warn(
                " ".join(["Some figures may differ from those of the release that saved this.", *opened.corrections])
            )
        remember(path)

    def _show(self, workspace: Workspace, path: Path | None, name: str, topic: str, modified: bool = False) -> None:
        self._stamp = ""
        self.arriving.emit(topic)  # first, so that no other tab is filled in passing
        self.document.replace(workspace, path, name, modified)

    def open_example(self, name: str) -> None:
        self.confirm(partial(self._load, partial(example, name), partial(self._arrive_example, name)))

    def _arrive_example(self, name: str, workspace: Workspace) -> None:
        self._show(workspace, None, EXAMPLES[name][0], EXAMPLES[name][2])

    def _load(self, job: Callable[[], Any], arrive: Callable[[Any], None]) -> None:
        self._arrive, self._agreed = arrive, self.document.workspace
        self.opening.start(job)

    def _opened(self, read: Workspace | Opened) -> None:
        self.document.flush()
        if self.document.workspace is self._agreed and not self.saving.busy:
            self._arrive(read)
        else:  # edited while the file was being read
            self.confirm(partial(self._arrive, read))

    def save(self) -> None:
        self._save(self.document.path)

    def save_as(self) -> None:
        self._save(None)

    def _save(self, path: Path | None, then: Callable[[], Any] | None = None, overwrite: bool = False) -> None:
        self.document.flush()
        if self.saving.busy:
            self._after_save.append(partial(self._save, path, then, overwrite))
            return
        name = self.document.workspace.issuer.name if self.document.name == "Untitled" else self.document.name
        if path := path or dialogs.file_to_save(self.window, "Save workspace", name, [SUFFIX]):
            self._being_saved = (self.document.workspace, path)
            if then:
                self._after_save.appendleft(partial(self.confirm, then))
            over = self._stamp if path == self.document.path and not overwrite else None
            self.saving.start(partial(save_workspace, self.document.workspace, path, over))

    def _saved(self, stamp: str) -> None:
        if self._being_saved:
            self._stamp = stamp
            self.document.saved(*self._being_saved)
            remember(self._being_saved[1])
        if self.window.bar.property("role") == "error":
            self.window.bar.hide()
        self._being_saved = None
        while self._after_save and not self.saving.busy:
            self._after_save.popleft()()

    def _not_saved(self, error: InputError) -> None:
        path = self._being_saved[1] if self._being_saved else None
        self._being_saved = None
        if isinstance(error, ChangedOnDisk) and path and self._save_anyway(path, error.reason):
            return
        self._after_save.clear()
        retries = [("Try again", partial(self._save, path)), ("Save elsewhere…", partial(self._save, None))]
        self.window.bar.say(f"{error.reason} Your work is still open.", "error", retries)

    def _save_anyway(self, path: Path, reason: str) -> bool:
        question = f"{reason} Saving over it would erase those changes."
        answer = dialogs.ask(self.window, question, ("Save a copy…", "Overwrite it", "Cancel"))
        if answer == "Overwrite it":
            self._save(path, overwrite=True)
        elif answer != "Cancel" and (
            copy := dialogs.file_to_save(self.window, "Save a copy", f"{path.stem} (copy)", [SUFFIX])
        ):
            self._save(copy)
        return self.saving.busy

    def offer_recovery(self) -> None:
        self._offered = orphan = self.recovery.orphan()
        if orphan:
            when = datetime.datetime.fromtimestamp(orphan.path.stat().st_mtime)
            what = orphan.origin.name if orphan.origin else "an untitled workspace"
            actions = [("Recover it", partial(self._recover, orphan)), ("Discard it", partial(self._discard, orphan))]
            self.window.recovery_bar.say(
                f"Obligor closed with unsaved work on {what}, kept at {when:%H:%M on %Y-%m-%d}.", "warning", actions
            )

    def _recover(self, orphan: Orphan) -> None:
        self.confirm(partial(self._load, partial(open_workspace, orphan.path), partial(self._arrive_recovered, orphan)))

    def _arrive_recovered(self, orphan: Orphan, opened: Opened) -> None:
        name = orphan.origin.stem if orphan.origin else "Recovered"
        self._show(opened.workspace, orphan.origin, name, "data", modified=True)
        self.recovery.adopt(orphan)
        self.offer_recovery()

    def _discard(self, orphan: Orphan) -> None:
        orphan.discard()
        self.offer_recovery()

    def close(self) -> None:
        self._after_save.clear()
        self.recovery.close()
        if self._offered:
            self._offered.lock.unlock()
