"""Gives freed memory back to the system, so that a window left open for days does not grow."""

import ctypes
import sys
import time

_TRIM_INTERVAL = 10.0
# The GNU C library keeps what short-lived threads have freed, scattered, until it is asked for it.
_trim = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
_due = 0.0


def return_freed_memory() -> None:
    """Now and then. For workers, as it can take a while."""
    global _due
    if _trim and time.monotonic() > _due:
        _due = time.monotonic() + _TRIM_INTERVAL
        _trim(0)
