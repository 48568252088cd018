import pytest

from gui import tasks
from gui.widgets import dialogs
from tests.gui.driver import Driver
from tests.support import month_ends, table_text, walk


@pytest.fixture
def replies(monkeypatch):
    """What the user will answer to the next dialogs. An unexpected dialog fails the test."""
    queue = []
    for name in ("ask", "ask_text", "file_to_save", "files_to_open", "pick"):
        monkeypatch.setattr(dialogs, name, lambda *_, **__: queue.pop(0))
    return queue


@pytest.fixture
def user(qtbot, replies, tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))
    driver = Driver()
    yield driver
    driver.close()
    assert (tasks.running(), replies) == (0, [])


@pytest.fixture
def bank(tmp_path):
    path = tmp_path / "bank_eur_million.csv"
    path.write_text(
        table_text(
            month_ends(40, 3), [f"{v},{0.8 * v:.1f}" for v in walk(40, 0.03)], "Date,Total assets,Total liabilities"
        )
    )
    return path
