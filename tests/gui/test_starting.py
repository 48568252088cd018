"""Each in a process of its own, since starting changes the collector and the exception hooks."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from PySide6.QtGui import QAction

from gui.shell import menus
from tests.support import ROOT, month_ends, table_text, walk

OPENING = """
import os, sys
from pathlib import Path
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from gui.shell.launch import open_window
starting = open_window([Path(name) for name in sys.argv[1:]])
window = starting.window
print(sorted({"pydantic", "numpy", "pyqtgraph"} & set(sys.modules)))
"""
ENDING = """
from tests.gui.driver import Driver, wait_until
wait_until(lambda: starting.workbench)
user = Driver(starting.workbench).settle()
wait_until(lambda: len(user.workbench.tabs) == 5)
print(user.workbench.topic, user.document.workspace.issuer.name, user.settle().tab.hints.currency, flush=True)
os._exit(0)
"""
CLICK = """
example = window.start.examples["gram-charlier"]
QTest.mouseClick(window.windowHandle(), Qt.LeftButton, pos=example.mapTo(window, example.rect().center()))
"""
SHORTCUT = """
window.activateWindow()
QTest.qWaitForWindowActive(window)
assert starting.workbench is None
QTest.keyClick(window.windowHandle(), Qt.Key_4, Qt.ControlModifier)
"""
# Only the modules of the start-up see the other system.
PRETENDING = """
import sys, types
from gui.shell import launch, starting
launch.sys = starting.sys = types.SimpleNamespace(**{{**vars(sys), "platform": "{}"}})
sys.argv[0] = "main.py"
"""
# What Qt's Cocoa plug-in does with the arguments that macOS sends as files, and then a real double click.
COCOA = """
from PySide6.QtGui import QFileOpenEvent, QGuiApplication
for name in [*(name for name in sys.argv if name not in QGuiApplication.arguments()), {!r}]:
    QGuiApplication.sendEvent(QGuiApplication.instance(), QFileOpenEvent(name))
    from tests.gui.driver import Driver
    user = Driver(starting.workbench).settle()
print([issuer.name for issuer in user.document.workspace.issuers], flush=True)
os._exit(0)
"""


def started(tmp_path, action, *paths, before=""):
    environment = {**os.environ, "OBLIGOR_HOME": str(tmp_path / "home")}
    command = [sys.executable, "-c", before + OPENING + action + ENDING, *paths]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True).stdout


def test_the_window_appears_without_the_libraries_and_then_opens_its_files(tmp_path, bank):
    assert started(tmp_path, "", bank).splitlines() == ["[]", "data Bank EUR"]


@pytest.mark.parametrize(
    ("action", "outcome"), [(CLICK, "bond Bank BTPN IDR"), (SHORTCUT, "note Issuer ")], ids=["click", "key"]
)
def test_input_that_comes_before_the_rest_has_loaded_is_not_lost(tmp_path, action, outcome):
    assert started(tmp_path, action).splitlines()[-1] == outcome


def test_on_macos_arguments_are_opened_once_and_the_finders_files_too(tmp_path, bank):
    (other := tmp_path / "other.csv").write_text(table_text(month_ends(30), walk(30)))
    shown = started(tmp_path, COCOA.format(str(other)), bank, before=PRETENDING.format("darwin"))
    assert shown.splitlines()[-1] == "['Bank', 'Other']"


def test_on_windows_the_switch_interval_is_a_whole_millisecond(tmp_path):
    action = "starting.finish(); print(int(sys.getswitchinterval() * 1000), flush=True); os._exit(0)"
    assert started(tmp_path, action, before=PRETENDING.format("win32")).splitlines()[-1] == "1"


@pytest.mark.parametrize(("platform", "keys"), [("darwin", "Meta+Tab"), ("win32", "Ctrl+Tab")])
def test_the_next_page_is_on_the_control_key_everywhere(request, monkeypatch, platform, keys):
    monkeypatch.setattr(menus, "sys", SimpleNamespace(platform=platform))
    actions = request.getfixturevalue("user").window.findChildren(QAction)
    assert [action.shortcut().toString() for action in actions if "page of this tab" in action.text()] == [keys]
