import sys
import threading
import time

from PySide6.QtGui import QGuiApplication

from core.common.progress import checkpoint
from gui import tasks
from gui.places import log_file
from gui.shell.crashes import CrashHandler
from tests.gui.driver import wait_until


def test_a_superseded_result_never_arrives(user):
    task, release, started, arrived = tasks.Task(user.window), threading.Event(), threading.Event(), []
    task.finished.connect(arrived.append)
    task.start(lambda: started.set() or (release.wait() and "old"))
    wait_until(started.is_set)
    task.start(threading.current_thread)
    wait_until(lambda: arrived)
    release.set()
    wait_until(lambda: not tasks.running())
    assert [thread.name for thread in arrived] == ["obligor-worker"]


def test_a_result_already_on_its_way_is_dropped_by_cancel(user):
    task, arrived = tasks.Task(user.window), []
    task.finished.connect(arrived.append)
    task.start(lambda: "done")
    while tasks.running():
        time.sleep(0.005)
    task.cancel()
    user.settle()
    assert arrived == []


def test_closing_mid_run_ends_the_workers(user):
    def for_ever():
        while True:
            checkpoint()
            time.sleep(0.001)

    tasks.Task(user.window).start(for_ever)
    user.window.close()
    assert tasks.join_cancelled(30)
    assert tasks.running() == 0


def test_an_unexpected_exception_is_logged_and_shown_and_the_program_goes_on(user, monkeypatch):
    handler = CrashHandler(user.window.bar)
    monkeypatch.setattr(sys, "excepthook", handler.report)
    tasks.Task(user.window).start(lambda: 1 / 0)
    user.settle()
    assert user.window.bar.buttons[0].text() == "Copy details"
    user.click(user.window.bar.buttons[0])
    assert "ZeroDivisionError" in QGuiApplication.clipboard().text()
    assert "ZeroDivisionError" in log_file().read_text()
    assert user.example("basket-note").figures["Fair coupon"] == "12.009%"
