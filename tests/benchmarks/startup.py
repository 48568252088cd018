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


def until_each_line(command):
    """Seconds until the window is painted and, for Obligor, until it also works."""
    start, times = time.perf_counter(), []
    environment = {**os.environ, "OBLIGOR_EXIT_WHEN_READY": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as program:
        for printed, expected in zip(program.stdout, (b"shown", b"ready"), strict=False):
            assert printed.strip() == expected
            times.append(time.perf_counter() - start)
    assert program.returncode == 0
    return times


def run():
    choose_platform()
    commands = {"empty": [sys.executable, "-c", EMPTY_WINDOW], "From source": [sys.executable, ROOT / "main.py"]}
    if frozen := shutil.which("obligor", path=os.pathsep.join(["/opt/obligor", str(ROOT / "dist" / "obligor")])):
        commands["Installed" if frozen.startswith("/opt") else "Packaged"] = [frozen]
    rounds = [[until_each_line(command) for command in commands.values()] for _ in range(10)][1:]
    (empty,), *others = (map(statistics.median, zip(*runs, strict=True)) for runs in zip(*rounds, strict=True))
    for label, (shown, ready) in zip(list(commands)[1:], others, strict=True):
        line(f"{label}: the window appears", ms(shown), "within 1,000 ms", shown <= 1)
        line(
            "    against an empty PySide6 and pyqtgraph window",
            f"{ms(empty)}: {shown / empty:.2f} times",
            "at most 1.5",
            shown <= 1.5 * empty,
        )
        line("    it acts on a click or a key after", ms(ready))
