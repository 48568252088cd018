"""Each in a process of its own, since starting changes the collector and the exception hooks."""

import os
import subprocess
import sys

import pytest

from tests.support import ROOT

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


def started(tmp_path, action, *paths):
    environment = {**os.environ, "OBLIGOR_HOME": str(tmp_path / "home")}
    command = [sys.executable, "-c", OPENING + action + ENDING, *paths]
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True).stdout


def test_the_window_appears_without_the_libraries_and_then_opens_its_files(tmp_path, bank):
    assert started(tmp_path, "", bank).splitlines() == ["[]", "data Bank EUR"]


@pytest.mark.parametrize(
    ("action", "outcome"), [(CLICK, "bond Bank BTPN IDR"), (SHORTCUT, "note Issuer ")], ids=["click", "key"]
)
def test_input_that_comes_before_the_rest_has_loaded_is_not_lost(tmp_path, action, outcome):
    assert started(tmp_path, action).splitlines()[-1] == outcome
