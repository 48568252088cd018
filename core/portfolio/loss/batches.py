"""Long work in short pieces, so that it can be cancelled and the window stays alive."""

from collections.abc import Iterator

from core.common.progress import checkpoint


def batches(count: int, size: int) -> Iterator[slice]:
    """Slices that cover `count` items, with a chance to cancel before each."""
    size = max(size, 1)
    for start in range(0, count, size):
        checkpoint()
        yield slice(start, min(start + size, count))
