"""Keeps a window that stays open for days from growing. Only the GNU C library needs this."""

import ctypes
import sys
import time

_LIBRARY = ctypes.CDLL(None) if sys.platform == "linux" else None
_M_ARENA_MAX = -8
_TRIM_INTERVAL = 10.0
_due = 0.0


def share_one_heap() -> None:
    """Before any thread starts. Otherwise workers come and go among many heaps, and leave holes in each."""
    if set_option := getattr(_LIBRARY, "mallopt", None):
        set_option(_M_ARENA_MAX, 1)


def return_freed_memory() -> None:
    """Now and then. For workers, as it can take a while."""
    global _due
    if (trim := getattr(_LIBRARY, "malloc_trim", None)) and time.monotonic() > _due:
        _due = time.monotonic() + _TRIM_INTERVAL
        trim(0)
