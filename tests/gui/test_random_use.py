from gui import tasks
from tests.gui.random_use import RandomUser


def test_random_use(qtbot, tmp_path, monkeypatch):
    monkeypatch.setenv("OBLIGOR_HOME", str(tmp_path / "home"))
    user = RandomUser(1, tmp_path)
    user.run(400)
    assert user.checked > 20
    assert tasks.running() == 0
