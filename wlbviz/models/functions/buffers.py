"""Functions that return a buffer which they reuse, and so cannot run in two threads at once."""

import threading
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np

T = TypeVar("T")

_turn = threading.RLock()


def in_turn(call: Callable[..., T], *arguments: Any) -> T:
    """One thread at a time. `call` must copy what it takes from the buffer."""
    with _turn:
        return call(*arguments)


def reuses_buffer(returned: Any, call_again: Callable[[], Any]) -> bool:
    """Whether a second call returns the memory that the first did."""
    if np.isscalar(returned):
        return False
    try:
        return _overlap(returned, call_again())
    except Exception:
        return False  # The fits will report it.


def _overlap(first: Any, second: Any) -> bool:
    if np.isscalar(first):
        return False
    if first is second:
        return True
    if isinstance(first, Mapping):
        return any(map(_overlap, first.values(), second.values()))
    if isinstance(first, list | tuple):
        return any(map(_overlap, first, second))
    return np.may_share_memory(first, second)
