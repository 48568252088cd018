"""Progress and cancellation for long work, without passing a handle through every function."""

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

T = TypeVar("T")


class Cancelled(BaseException):
    """Raised inside cancelled work. Like KeyboardInterrupt, it passes through `except Exception`."""


@dataclass(frozen=True)
class Monitor:
    """Watches the work of one thread. `on_partial` receives a function that builds the result so far."""

    on_progress: Callable[[float], None] = lambda fraction: None
    on_partial: Callable[[Callable[[], Any]], None] = lambda build: None
    cancelled: threading.Event = field(default_factory=threading.Event)
    give_way: Callable[[], None] = lambda: None


_monitor: ContextVar[Monitor | None] = ContextVar("monitor", default=None)


@contextmanager
def monitored(monitor: Monitor | None) -> Iterator[None]:
    """Let `monitor` watch and cancel the work done in this block."""
    token = _monitor.set(monitor)
    try:
        yield
    finally:
        _monitor.reset(token)


def checkpoint() -> None:
    """Stop here if the work was cancelled. Long loops call this at least every tenth of a second."""
    monitor = _monitor.get()
    if monitor:
        monitor.give_way()
        if monitor.cancelled.is_set():
            raise Cancelled


def report(fraction: float, partial: Callable[[], Any] | None = None) -> None:
    """Say how much is done, and optionally how to build the result so far."""
    checkpoint()
    if monitor := _monitor.get():
        monitor.on_progress(fraction)
        if partial:
            monitor.on_partial(partial)


@contextmanager
def part(start: float = 0.0, end: float = 1.0, present: Callable[[Any], Any] | None = None) -> Iterator[None]:
    """Map the block's progress into [start, end]. Its partial results pass through `present`, or are dropped."""
    outer = _monitor.get() or Monitor()

    def forward(build: Callable[[], Any]) -> None:
        if present:
            outer.on_partial(lambda: present(build()))

    def scale(done: float) -> None:
        outer.on_progress(start + (end - start) * done)

    with monitored(replace(outer, on_progress=scale, on_partial=forward)):
        yield


def counted(items: Sequence[T]) -> Iterator[T]:
    """Iterate, reporting progress before each item."""
    for done, item in enumerate(items):
        report(done / len(items))
        yield item
