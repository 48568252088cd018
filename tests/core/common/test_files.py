import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from core.common import files
from core.common.errors import InputError
from core.common.files import WriteError, replacing, write_bytes
from tests.support import ROOT

KILLED = """
import os, sys
from pathlib import Path
from core.common.files import replacing
with replacing(Path(sys.argv[1])) as file:
    os._exit(0)
"""


def refusing(monkeypatch, times, error):
    """Stands in for a virus scanner. Returns the pauses that the save makes."""
    pauses, replace = [], Path.replace

    def held(draft, target):
        if len(pauses) < times:
            raise error
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(files.time, "sleep", pauses.append)
    return pauses


def left_by_a_killed_save(path):
    before = set(path.parent.iterdir())
    subprocess.run([sys.executable, "-c", KILLED, path], cwd=ROOT, check=True)
    (draft,) = set(path.parent.iterdir()) - before
    return draft


def test_a_save_outlasts_a_virus_scanner(tmp_path, monkeypatch):
    pauses = refusing(monkeypatch, 3, PermissionError(errno.EACCES, "Access is denied"))
    write_bytes(tmp_path / "w", b"new")
    assert ((tmp_path / "w").read_bytes(), len(pauses)) == (b"new", 3)


@pytest.mark.parametrize(
    ("code", "waited", "reason"), [(errno.EACCES, 1, "another program"), (errno.ENOSPC, 0, "full")]
)
def test_only_a_held_file_is_tried_again_and_for_about_a_second(tmp_path, monkeypatch, code, waited, reason):
    (tmp_path / "w").write_bytes(b"old")
    pauses = refusing(monkeypatch, 1000, OSError(code, "Refused"))
    with pytest.raises(WriteError, match=reason):
        write_bytes(tmp_path / "w", b"new")
    assert sum(pauses) == pytest.approx(waited, abs=0.1)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


def test_a_save_clears_what_killed_saves_left_and_nothing_else(tmp_path):
    target = tmp_path / f"{'committee' * 9}.obligor"
    own, old, recent = map(left_by_a_killed_save, (target, tmp_path / "a.pdf", tmp_path / "b.pdf"))
    (foreign := tmp_path / ".notes.tmp").touch()
    for path in (old, foreign):
        os.utime(path, (1e9, 1e9))
    write_bytes(target, b"new")
    assert set(tmp_path.iterdir()) == {target, recent, foreign}
    assert len(own.name) == 20


def test_of_two_saves_at_once_one_is_whole_and_the_other_is_told_or_wins(tmp_path):
    try:
        with replacing(tmp_path / "w") as file:
            file.write(b"first")
            write_bytes(tmp_path / "w", b"second")
        expected = b"first"  # on Windows, where an open draft cannot be removed
    except WriteError as error:
        assert "at the same moment" in error.reason
        expected = b"second"
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [expected]


def test_an_impossible_name_is_refused(tmp_path):
    with pytest.raises(InputError, match="no file's name can hold"):
        write_bytes(tmp_path / "a\0b", b"")
