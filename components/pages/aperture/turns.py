"""Heavy solves take turns, so together they take one core, one solve's memory and few of the server's threads."""

from collections.abc import Iterator
from contextlib import contextmanager
from threading import BoundedSemaphore, Lock

LARGE = 512
"""Above so many elements, even one solution waits for its turn."""

_PATIENCE = 0.25  # seconds; it also paces the browsers that ask again
_queue = BoundedSemaphore(4)
_solver = Lock()


@contextmanager
def turn() -> Iterator[bool]:
    """Wait for the solver and give True, or give False if its queue is full."""
    if not _queue.acquire(timeout=_PATIENCE):
        yield False
        return
    try:
        with _solver:
            yield True
    finally:
        _queue.release()
