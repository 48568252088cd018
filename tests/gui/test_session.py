import subprocess
import sys
import threading

import pytest

from core.workspace.model import Workspace
from core.workspace.storage import load_workspace, save_workspace
from gui.places import recent_files
from tests.gui.driver import Driver, wait_until
from tests.support import ROOT


def test_a_workspace_opens_without_its_source_and_gives_the_same_numbers(user, bank, replies, tmp_path):
    user.open(bank).show("bond").type("face", "25m", finish=False)
    replies.append(tmp_path / "bank.obligor")
    user.workbench.session.save()
    before = user.settle().figures
    assert (user.document.modified, recent_files()) == (False, [tmp_path / "bank.obligor"])
    bank.unlink()
    user.workbench.session.new()
    assert user.settle().open(tmp_path / "bank.obligor").show("bond").figures == before
    assert user.document.workspace.issuer.bond.face == 25e6


def test_nothing_is_discarded_without_a_question_or_after_a_failed_save(user, bank, replies, tmp_path):
    user.open(bank)
    replies += ["Cancel", "Save", None, "Save", tmp_path / "absent" / "bank.obligor"]
    for _ in range(3):
        user.window.close()
        assert user.settle().window.isVisible()
    assert "does not exist" in user.window.bar.text.text()
    (tmp_path / "absent").mkdir()
    user.click(user.window.bar.buttons[0]).settle()
    user.type("name", "Last edit")
    replies.append("Save")
    user.window.close()
    wait_until(lambda: not user.window.isVisible())
    assert load_workspace(tmp_path / "absent" / "bank.obligor").issuer.name == "Last edit"


def test_an_edit_during_a_save_stays_unsaved(user, bank, replies, tmp_path):
    replies.append(tmp_path / "bank.obligor")
    user.open(bank).workbench.session.save()
    user.document.set(("seed",), 2, "")
    assert user.settle().document.modified


def test_closing_during_a_save_is_not_forgotten_when_an_example_arrives(user, replies, tmp_path, monkeypatch):
    disk = threading.Event()
    monkeypatch.setattr("gui.shell.session.save_workspace", lambda *arguments: disk.wait())
    replies.append(tmp_path / "slow.obligor")
    session = user.workbench.session
    session.open_example("tour")
    session.save()
    user.window.close()
    wait_until(lambda: not session.opening.busy)
    disk.set()
    assert not user.settle().window.isVisible()


def test_a_damaged_workspace_leaves_the_open_one(user, tmp_path):
    (tmp_path / "bad.obligor").write_text("junk")
    before = user.example("tour").document.workspace
    assert user.open(tmp_path / "bad.obligor").document.workspace is before
    assert "damaged" in user.window.bar.text.text()


CRASHING = """
import sys
import threading
from tests.gui.driver import Driver, wait_until
user = Driver()
user.document.set(("issuer", "name"), "Unsaved", "")
wait_until(user.workbench.session.recovery.path.exists)
print("saved", flush=True)
sys.stdin.read()
"""


def test_work_is_recovered_after_a_crash_but_not_taken_from_a_living_window(user):
    session = user.workbench.session
    with subprocess.Popen(
        [sys.executable, "-c", CRASHING], cwd=ROOT, stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as other:
        assert other.stdout.readline().strip() == b"saved"
        session.offer_recovery()
        assert user.window.recovery_bar.isHidden()
        other.kill()
    session.offer_recovery()
    second = Driver()
    second.workbench.session.offer_recovery()
    assert second.window.recovery_bar.isHidden()
    second.close()
    user.click(user.window.recovery_bar.buttons[0]).settle()
    assert (user.document.workspace.issuer.name, user.document.modified) == ("Unsaved", True)
    wait_until(lambda: list(session.recovery.folder.glob("*.obligor")) == [session.recovery.path])


@pytest.mark.parametrize(
    ("answer", "there", "copied"), [("Save a copy…", 5, 7), ("Overwrite it", 7, None), ("Cancel", 5, None)]
)
def test_a_file_that_another_window_has_saved_is_not_erased_unasked(user, tmp_path, replies, answer, there, copied):
    path, copy = tmp_path / "shared.obligor", tmp_path / "copy.obligor"
    save_workspace(Workspace(), path)
    user.open(path).document.set(("seed",), 7, "")
    save_workspace(Workspace(seed=5), path)
    replies += [answer, copy][: 1 + bool(copied)]
    user.workbench.session.save()
    user.settle()
    assert (load_workspace(path).seed, load_workspace(copy).seed if copy.exists() else None) == (there, copied)
    assert user.document.modified == (answer == "Cancel")


def test_corrections_to_an_old_workspace_are_announced(user):
    user.open(ROOT / "tests" / "core" / "workspace" / "formats" / "format_1_listed.obligor")
    assert "dividend-adjusted close" in user.window.bar.text.text()
