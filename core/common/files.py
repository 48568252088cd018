"""Writing a file so that a crash or a full disk leaves the earlier one whole."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from core.common.errors import InputError


class WriteError(InputError):
    """The file was not written, and any earlier one is untouched."""


def _explain(path: Path, error: OSError) -> WriteError:
    if error.errno in (errno.ENOSPC, errno.EFBIG):
        reason = "the disk is full. Free some space, or choose another drive."
    elif isinstance(error, FileNotFoundError | NotADirectoryError):
        reason = f"the folder {path.parent} does not exist. Choose another."
    elif isinstance(error, PermissionError) or error.errno == errno.EROFS:
        reason = "it is open in another program, or it or its folder is read-only. Close it, or choose another place."
    else:
        reason = f"{error.strerror or error}. Choose another name or place."
    return WriteError(f"{path.name} could not be written: {reason}")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write beside `path`, flush to the disk, and only then take its place."""
    target = Path(os.path.realpath(path))
    draft = target.parent / f".{target.name[:40]}.{secrets.token_hex(4)}.tmp"
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with contextlib.suppress(OSError):
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        raise _explain(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)
