"""Progress reports from long computations, which are also where they can be stopped."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, float | None], None]

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(task: str, fraction: float | None = None) -> None:
    """Say how far a task has come, if known. The listener may raise, to abandon the work."""
    if listener := _listener.get():
        listener(task, fraction)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Send this thread's reports to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(task: str, fraction: float) -> Iterator[None]:
    """Report everything inside as one step of a larger task."""
    outer = _listener.get() or (lambda *_: None)
    outer(task, fraction)
    with listening(lambda *_: outer(task, fraction)):
        yield
