import os
import statistics
import time
from pathlib import Path

from gui.shell.launch import application
from tests.benchmarks.measure import line, megabytes
from tests.benchmarks.startup import choose_platform
from tests.gui.random_use import RandomUser

STEPS = 10_000


def run():
    """Any crash, hang or stale result ends the run with its traceback."""
    choose_platform()
    application()
    memory, start = [], time.monotonic()
    user = RandomUser(int(os.environ.get("OBLIGOR_BENCH_SEED", "2")), Path(os.environ["OBLIGOR_HOME"]))
    user.run(STEPS, lambda step: memory.append(megabytes()))
    line(
        f"{STEPS:,} random steps",
        f"{time.monotonic() - start:.0f} s; {user.checked:,} results checked, none stale",
        "no crash or hang",
        True,
    )
    fifths = [statistics.median(memory[first : first + STEPS // 5]) for first in range(0, STEPS, STEPS // 5)]
    line(
        "Median memory in each fifth of the run",
        ", ".join(f"{size:.0f}" for size in fifths) + " MB",
        "last within 10% of second",
        fifths[4] <= 1.1 * fifths[1],
    )
