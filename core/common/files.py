"""Writing a file so that a crash or a full disk leaves the earlier one whole."""

import contextlib
import errno
import os
import re
import secrets
import shutil
import time
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from core.common.errors import InputError

_DRAFT = re.compile(r"\.ob-[0-9a-f]{12}\.tmp")
_ABANDONED_SECONDS = 24 * 3600  # long enough for a shared drive whose clock is hours out
_PAUSES = (0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.25)  # seconds between tries


class WriteError(InputError):
    """The file was not written, and any earlier one is untouched."""


def _explain(path: Path, error: OSError) -> WriteError:
    if error.errno in (errno.ENOSPC, errno.EFBIG, errno.EDQUOT):
        reason = "the disk is full. Free some space, or choose another drive."
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        reason = f"the folder {path.parent} does not exist. Choose another."
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        reason = "it is open in another program, or it or its folder is read-only. Close it, or choose another place."
    else:
        reason = f"{error.strerror or error}. Choose another name or place."
    return WriteError(f"{path.name} could not be written: {reason}")


def check_name(path: Path) -> None:
    """Python refuses these with a ValueError, before the system can."""
    try:
        usable = b"\0" not in os.fsencode(path)
    except UnicodeError:
        usable = False
    if not usable:
        raise InputError(f"The path {str(path)!a} has a character that no file's name can hold. Remove it.")


def _draft_prefix(path: Path) -> str:
    """Short whatever the file's name, because Windows limits the length of a whole path."""
    return f".ob-{zlib.crc32(os.fsencode(path.name)) >> 8:06x}"


def remove_drafts(path: Path) -> None:
    """What killed saves left in the folder: all of this file's, and the old ones of any other."""
    own = _draft_prefix(path)
    with contextlib.suppress(OSError), os.scandir(path.parent) as entries:
        for entry in (entry for entry in entries if _DRAFT.fullmatch(entry.name)):
            with contextlib.suppress(OSError):
                if entry.name.startswith(own) or time.time() - entry.stat().st_mtime > _ABANDONED_SECONDS:
                    Path(entry).unlink()


def _take_place(draft: Path, target: Path) -> None:
    """On Windows a virus scanner or an indexer holds a new file for a moment, and meanwhile it cannot be moved."""
    for pause in (*_PAUSES, None):
        try:
            draft.replace(target)
            return
        except OSError as error:
            if isinstance(error, FileNotFoundError) and target.parent.is_dir():
                raise WriteError(
                    f"{target.name} could not be written: another program was saving it at the same moment. Try "
                    "again, or choose another name."
                ) from None
            if pause is None or not (isinstance(error, PermissionError) or error.errno == errno.EBUSY):
                raise
            time.sleep(pause)


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, flush to the disk, and only then take its place."""
    check_name(path)
    target = Path(os.path.realpath(path))
    draft = target.parent / f"{_draft_prefix(target)}{secrets.token_hex(3)}.tmp"
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError
        remove_drafts(target)  # first, as they may be what fills the disk
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        _take_place(draft, target)
    except OSError as error:
        raise _explain(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)
