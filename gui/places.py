"""Where the program keeps its settings, log and recovery files, and where it finds what it ships with."""

import os
from pathlib import Path

from PySide6.QtCore import QSettings, QStandardPaths

import resources

RESOURCES = Path(resources.__file__).parent
_MOST_RECENT = 8


def home() -> Path:
    """OBLIGOR_HOME overrides the user's application-data folder."""
    usual = Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericDataLocation)) / "Obligor"
    return Path(os.environ.get("OBLIGOR_HOME") or usual)


def log_file() -> Path:
    return home() / "obligor.log"


def manual() -> Path:
    """Inside the resources once installed; beside them in a checkout."""
    installed = RESOURCES / "docs"
    return installed if installed.is_dir() else RESOURCES.parent / "docs"


def settings() -> QSettings:
    return QSettings(str(home() / "settings.ini"), QSettings.Format.IniFormat)


def recent_files() -> list[Path]:
    return [Path(line) for line in str(settings().value("recent", "")).split("\n") if line]


def remember(path: Path) -> None:
    paths = dict.fromkeys([path.absolute(), *recent_files()])
    settings().setValue("recent", "\n".join(map(str, list(paths)[:_MOST_RECENT])))
