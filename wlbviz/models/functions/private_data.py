"""A user's data, kept safe from functions that write to them."""

import threading
from collections.abc import Callable
from typing import Any, TypeVar

from wlbviz.errors import InputError, describe_error
from wlbviz.models.functions.snapshot import Snapshot

T = TypeVar("T")

FIRST_CALLS = 6
"""Each of these is checked even in a batch, so that a writer seldom costs a batch done twice."""


class PrivateData:
    """Lends every call the data as they were given.

    Each thread's calls share one working copy for as long as they leave it alone. Once a change is
    seen, every call gets a copy of its own. Read-only arrays would not do: Cython refuses them,
    and they cannot protect a frame, a list or a dict.
    """

    def __init__(self, data: Any, is_written_to: bool = False) -> None:
        try:
            self.pristine = Snapshot(data).copy()
            """Never lent."""
            self._snapshot = Snapshot(self.pristine)
        except Exception as error:
            raise InputError(
                "Functions are given a copy of data, in case they write to it, and this "
                f"{type(data).__name__} cannot be copied ({describe_error(error)}). Pass arrays "
                "or a data frame."
            ) from error
        self._is_written_to = is_written_to
        self._loan = _Loan()

    def __reduce__(self) -> tuple[Any, ...]:
        return PrivateData, (self.pristine, self._is_written_to)

    def lend(self) -> Any:
        """The data for one call."""
        loan = self._loan
        if not loan.in_batch or loan.calls < FIRST_CALLS:
            self._check()
        if self._is_written_to:
            return self._snapshot.copy()
        if loan.data is None:
            loan.data = self._snapshot.copy()
            loan.structure = Snapshot(loan.data).structure
        loan.calls += 1
        loan.is_unchecked = True
        return loan.data

    def batch(self, job: Callable[[], T]) -> T:
        """Run many calls with one check at the end, and again if that finds a change."""
        loan = self._loan
        self._check()
        loan.in_batch = True
        try:
            found = job()
        except InputError:
            # Spoilt data may be what it refused.
            if self._check():
                raise
        else:
            if self._check():
                return found
        finally:
            loan.in_batch = False
        return job()

    def _check(self) -> bool:
        """Whether the calls since this thread's last check left its working copy alone."""
        loan = self._loan
        if not loan.is_unchecked:
            return True
        loan.is_unchecked = False
        try:
            now = Snapshot(loan.data)
            is_intact = now.structure == loan.structure and now.has_arrays_of(self._snapshot)
        except Exception:
            is_intact = False
        if not is_intact:
            self._is_written_to, loan.data = True, None
        return is_intact


class _Loan(threading.local):
    """One thread's working copy."""

    data: Any = None
    structure = b""
    calls = 0
    is_unchecked = False
    in_batch = False
