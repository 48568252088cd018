"""The first screen: open a file, a recent workspace or an example."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from core.workspace.examples import EXAMPLES
from gui.places import recent_files
from gui.tabs.base import Shell
from gui.widgets.basics import button, column, frame, holding, label, literal, row, tip

_RECENT = 6


class StartPage(QWidget):
    typing_wanted = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.shell = shell
        self.open_button = button("Open file…", shell.imports.choose_files, "primary")
        self.open_button.setMinimumSize(130, 34)
        drop = frame("card")
        drop.setLayout(
            column(
                label("Start from an issuer's history", "figure"),
                label(
                    "Drop a file of total assets or share prices here, just as it was downloaded: CSV, Excel or ODS.",
                    "quiet",
                    True,
                ),
                row(
                    self.open_button,
                    button("Paste cells", shell.imports.paste, "link"),
                    button("Type one date's figures", self.typing_wanted.emit, "link"),
                    None,
                    spacing=14,
                ),
                margins=(22, 18, 22, 20),
            )
        )
        self.examples = {name: button(title, self._open_example, "link") for name, (title, *_) in EXAMPLES.items()}
        examples = column(label("Examples", "strong"), margins=(22, 16, 16, 16), spacing=6)
        for name, each in self.examples.items():
            note = label(EXAMPLES[name][1], "small", wrap=True)
            note.setIndent(5)
            examples.addLayout(column(row(each, None), note, spacing=0))
        self.recent = [button("", self._open_recent, "link") for _ in range(_RECENT)]
        self._paths: list[Path] = []
        self.no_recent = label("Workspaces that you save appear here.", "quiet", wrap=True)
        open_workspace = button("Open a workspace…", shell.session.choose_workspace, "link")
        recent = column(
            label("Recent workspaces", "strong"),
            self.no_recent,
            *self.recent,
            None,
            row(open_workspace, None),
            margins=(22, 16, 16, 16),
            spacing=6,
        )
        cards = [frame("card"), frame("card")]
        cards[0].setLayout(examples)
        cards[1].setLayout(recent)
        lower = row(*cards, spacing=14)
        lower.setStretch(0, 3)
        lower.setStretch(1, 2)
        tagline = label("Default probabilities, bond values and basket note coupons that you can defend.", "quiet")
        centre = holding(column(column(label("Obligor", "title"), tagline, spacing=2), drop, lower, spacing=14))
        centre.setFixedWidth(820)
        self.setLayout(column(None, row(None, centre, None), None, None))

    def showEvent(self, event: QShowEvent) -> None:
        self._paths = recent_files()[:_RECENT]
        self.no_recent.setVisible(not self._paths)
        for position, each in enumerate(self.recent):
            each.setVisible(position < len(self._paths))
            if position < len(self._paths):
                each.setText(literal(self._paths[position].stem[:36]))
                each.setToolTip(tip(str(self._paths[position])))

    def _open_example(self) -> None:
        self.shell.session.open_example(next(name for name, each in self.examples.items() if each is self.sender()))

    def _open_recent(self) -> None:
        self.shell.session.open(
            next(path for path, each in zip(self._paths, self.recent, strict=False) if each is self.sender())
        )
