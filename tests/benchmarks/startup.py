import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time

from tests.benchmarks.measure import line, ms
from tests.support import ROOT

EMPTY_WINDOW = """
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
import pyqtgraph
application = QApplication([])
window = pyqtgraph.PlotWidget()
window.show()
QTimer.singleShot(0, lambda: (window.repaint(), print("shown", flush=True), application.quit()))
application.exec()
"""


def choose_platform():
    if sys.platform == "linux" and not os.environ.get("DISPLAY"):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ["OBLIGOR_HOME"] = tempfile.mkdtemp()


def until_shown(command):
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, env={**os.environ, "OBLIGOR_EXIT_WHEN_SHOWN": "1"}
    ) as program:
        assert program.stdout.readline().strip() == b"shown"
        return time.perf_counter() - start


def run():
    choose_platform()
    commands = {"empty": [sys.executable, "-c", EMPTY_WINDOW], "From source": [sys.executable, ROOT / "main.py"]}
    if frozen := shutil.which("obligor", path=os.pathsep.join(["/opt/obligor", str(ROOT / "dist" / "obligor")])):
        commands["Installed" if frozen.startswith("/opt") else "Packaged"] = [frozen]
    rounds = [[until_shown(command) for command in commands.values()] for _ in range(10)][1:]
    empty, *others = map(statistics.median, zip(*rounds, strict=True))
    for label, seconds in zip(list(commands)[1:], others, strict=True):
        line(f"{label}: the window appears", ms(seconds), "within 1,000 ms", seconds <= 1)
        line(
            "    against an empty PySide6 and pyqtgraph window",
            f"{ms(empty)}: {seconds / empty:.2f} times",
            "at most 1.5",
            seconds <= 1.5 * empty,
        )
