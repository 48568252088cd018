"""Files and pasted cells on their way into the open workspace. All reading is done on a worker."""

from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication

from core.common.errors import InputError
from core.common.progress import counted
from core.importing.source import Source, read_source
from core.workspace.editing import with_balance_sheets, with_issuers, with_issuers_changed, with_value
from core.workspace.model import BasketRow, Issuer, Workspace
from gui.document import Document
from gui.shell.window import Window
from gui.tasks import Task, call
from gui.widgets import dialogs

if TYPE_CHECKING:
    from core.intake.reloading import Reloaded

_MOST_REFUSALS = 4
_OPENING = "core.intake.opening"


def _pasted(text: str) -> Source:
    return Source.of("Pasted cells", text.encode("utf-8", "replace"))


def _read_issuers(sources: list[Callable[[], Source]]) -> tuple[list[Issuer], list[str]]:
    """One bad file does not stop the others."""
    from core.intake.opening import new_issuer

    issuers, refusals = [], []
    for source in counted(sources):
        try:
            issuers.append(new_issuer(source()))
        except InputError as error:
            refusals.append(error.reason)
    return issuers, refusals


def _read_basket(source: Callable[[], Source], workspace: Workspace) -> tuple[tuple[BasketRow, ...], str]:
    from core.intake.basket_files import read_basket

    return read_basket(source(), workspace)


class Imports(QObject):
    """Requests wait their turn, so that a second drop does not discard the first."""

    topic_wanted = Signal(str)

    def __init__(self, window: Window, document: Document) -> None:
        super().__init__(document)
        self.window, self.document = window, document
        self._queue: deque[tuple[Callable[[], Any], Callable[[Any], None]]] = deque()
        self.task = Task(self)
        self.task.finished.connect(self._finished)
        self.task.failed.connect(self._failed)
        self.document.replaced.connect(self.cancel)

    def cancel(self) -> None:
        self._queue.clear()
        self.task.cancel()

    def _run(self, job: Callable[[], Any], then: Callable[[Any], None]) -> None:
        self._queue.append((job, then))
        if len(self._queue) == 1:
            self.task.start(job)

    def _advance(self) -> Callable[[Any], None]:
        then = self._queue.popleft()[1]
        if self._queue:
            self.task.start(self._queue[0][0])
        return then

    def _finished(self, result: Any) -> None:
        try:
            self._advance()(result)
        except InputError as error:
            self.window.bar.refuse(error)

    def _failed(self, error: InputError) -> None:
        self._advance()
        self.window.bar.refuse(error)

    def choose_files(self) -> None:
        self.add_files(dialogs.files_to_open(self.window, "Open a history", dialogs.TABLES, several=True))

    def add_files(self, paths: list[Path]) -> None:
        if paths:
            self._run(partial(_read_issuers, [partial(read_source, path) for path in paths]), self._add)

    def paste(self) -> None:
        if (text := QGuiApplication.clipboard().text()).strip():
            self._run(partial(_read_issuers, [partial(_pasted, text)]), self._add)
        else:
            self.window.bar.say(
                "The clipboard has no cells. Copy the dates and values in a spreadsheet first.", "error"
            )

    def _add(self, read: tuple[list[Issuer], list[str]]) -> None:
        issuers, refusals = read
        if issuers:
            self.document.flush()
            self.document.apply(with_issuers(self.document.workspace, issuers), "import")
            self.topic_wanted.emit("data")
        rest = len(refusals) - _MOST_REFUSALS
        shown = refusals if rest < 2 else [*refusals[:_MOST_REFUSALS], f"{rest:,} more files could not be read either."]
        self.window.bar.say("\n".join(shown), "error")

    def _current(self, key: int) -> Issuer | None:
        return next((issuer for issuer in self.document.workspace.issuers if issuer.key == key), None)

    def _answered(self, issuer: Issuer) -> None:
        if now := self._current(issuer.key):  # what was typed meanwhile stays
            changed = now.but(name=issuer.name, choices=issuer.choices)
            self.document.apply(with_issuers_changed(self.document.workspace, [changed]), "answer")

    def answer(self, option: str, value: str) -> None:
        job = call(f"{_OPENING}:answered", self.document.workspace.issuer, option, value)
        self._run(job, self._answered)

    def take_all(self, option: str) -> None:
        issuer = self.document.workspace.issuer
        self._run(call(f"{_OPENING}:all_issuers", issuer, option), partial(self._add_all, issuer.key))

    def _add_all(self, key: int, issuers: list[Issuer]) -> None:
        if self._current(key):
            self.document.apply(with_issuers(self.document.workspace, issuers, replacing=key), "import")
            self.window.bar.say(f"Imported {len(issuers):,} issuers. Switch between them at the top right.", "success")

    def reload(self) -> None:
        """The issuer's series, and its balance sheets if they have a file of their own."""
        issuer = self.document.workspace.issuer
        if paths := {file: Path(file.path) for file in (issuer.source, issuer.market.source) if file and file.path}:
            self._reload(paths)
        else:
            self.window.bar.say("This issuer was not read from a file, so there is none to reload.")

    def replace(self) -> None:
        if source := self.document.workspace.issuer.source:
            for path in dialogs.files_to_open(self.window, "Replace the file", dialogs.TABLES):
                self._reload({source: path})

    def _reload(self, paths: dict[Source, Path]) -> None:
        self.document.flush()
        issuers = self.document.workspace.issuers
        self._run(call("core.intake.reloading:reload_all", issuers, paths), partial(self._reloaded, issuers, paths))

    def _reloaded(self, before: tuple[Issuer, ...], paths: dict[Source, Path], read: "Reloaded") -> None:
        if self.document.workspace.issuers != before:  # edited meanwhile
            self._reload(paths)
            return
        workspace = with_issuers_changed(self.document.workspace, read.issuers)
        if [(i.source, i.market.source) for i in workspace.issuers] == [(i.source, i.market.source) for i in before]:
            self.window.bar.say("The file has not changed.", "success")
            return
        self.document.apply(workspace, "reload")
        text = " ".join(["The file was read again, with the same choices.", *read.remarks])
        self.window.bar.say(text, "warning" if read.remarks else "success")

    def choose_balance_sheets(self) -> None:
        for path in dialogs.files_to_open(self.window, "Open balance sheets", dialogs.TABLES):
            self._run(
                call(f"{_OPENING}:table_source", path),
                partial(self._balance_sheets_read, self.document.workspace.issuer.key),
            )

    def _balance_sheets_read(self, key: int, source: Source) -> None:
        if issuer := self._current(key):
            changed = with_issuers_changed(self.document.workspace, [with_balance_sheets(issuer, source)])
            self.document.apply(changed, "choice of balance sheets")
            self.window.bar.say(f"The liabilities now come from {source.name}. Check their column and their unit.")

    def choose_basket(self) -> None:
        for path in dialogs.files_to_open(self.window, "Import a basket", dialogs.TABLES):
            self.add_basket(path)

    def add_basket(self, path: Path) -> None:
        self._run(partial(_read_basket, partial(read_source, path), self.document.workspace), self._basket_read)

    def paste_basket(self, text: str) -> None:
        self._run(partial(_read_basket, partial(_pasted, text), self.document.workspace), self._basket_read)

    def _basket_read(self, read: tuple[tuple[BasketRow, ...], str]) -> None:
        rows, remark = read
        replaced = (
            " They replace the earlier basket; Undo brings it back." if self.document.workspace.note.names else ""
        )
        self.document.apply(with_value(self.document.workspace, ("note", "names"), rows), "import of a basket")
        self.window.bar.say(f"Imported {len(rows):,} names. {remark}{replaced}", "success")
