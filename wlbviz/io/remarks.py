"""What the reader has to say about a table."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from wlbviz.errors import Choice
from wlbviz.io.numerals import Cell, tidy
from wlbviz.words import listing, quoted


class Remark(NamedTuple):
    text: str
    column: str | None = None
    """None if it is about the whole table."""
    doubt: str = ""
    """A few words, if the reading may be wrong. A model that it concerns is then refused."""
    on_missing: bool = False
    """Whether it says why cells are missing."""
    choices: tuple[Choice, ...] = ()
    """The ways to settle the doubt."""


class LeftOut(NamedTuple):
    """A row of the file that is neither the header nor data."""

    row: int
    text: str
    why: str
    """Completes "Left out …", as "above the table" does."""

    @classmethod
    def of(cls, row: int, cells: Iterable[Cell], why: str) -> "LeftOut":
        return cls(row, " ".join(filter(None, map(tidy, cells)))[:200], why)


def left_out_notes(rows: Iterable[LeftOut]) -> list[Remark]:
    """One note for each run of rows with the same reason."""
    notes = []
    for why, run in groupby(sorted(rows), key=lambda row: row.why):
        told = listing((f"row {row.row} ({quoted(row.text)})" for row in run), limit=3)
        notes.append(Remark(f"Left out {why}: {told}."))
    return notes


def rows_named(rows: Sequence[int]) -> str:
    return f"row{'s' if len(rows) > 1 else ''} {listing(map(str, rows), limit=8)}"
