"""What every source goes through: names, conversion, summary rows and row names."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np

from wlbviz.io.columns import Column
from wlbviz.io.numerals import Cell, tidy
from wlbviz.io.remarks import LeftOut, Remark
from wlbviz.io.summaries import find_summaries
from wlbviz.words import quoted

_INDEX = re.compile(
    r"|unnamed: \d+|\.\.\.\d+|#|_n|(row[ ._]?)?(id|index|names?|no\.?|nr\.?)|row|obs|level_0",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Contents:
    """The rows of data that a source holds, before they are converted."""

    header: Sequence[str]
    rows: Sequence[int]
    cells: Sequence[Sequence[Cell]]
    """Column by column."""
    convert: Callable[[int, str, np.ndarray], Column]
    """From a column's place and name, and a mask of the rows to take."""
    header_row: int | None = None
    left_out: Sequence[LeftOut] = ()
    remarks: Sequence[Remark] = ()
    labels: Sequence[Sequence[Cell]] = field(default_factory=list)
    """Names of the rows that are no column, as a data frame's index is."""
    weights: str | None = None
    """The column that the source declares to hold case weights."""


@dataclass(frozen=True)
class Assembled:
    columns: dict[str, Column]
    rows: list[int]
    left_out: list[LeftOut]
    remarks: list[Remark]
    row_names: tuple[str, ...]


def assemble(contents: Contents) -> Assembled:
    names, renamed = distinct_names(contents.header)
    kept = np.ones(len(contents.rows), bool)
    columns = [contents.convert(j, name, kept) for j, name in enumerate(names)]
    summaries, doubts = find_summaries(
        contents.rows,
        [*contents.labels, *contents.cells],
        [*(None for _ in contents.labels), *(column.numbers for column in columns)],
    )
    if summaries:
        # A summary's label or decimals must not decide how its column is read.
        kept = ~np.isin(contents.rows, [row.row for row in summaries])
        columns = [contents.convert(j, name, kept) for j, name in enumerate(names)]
    headed = any(contents.header)
    row_names = tuple(
        name
        for j, (name, column) in enumerate(zip(names, columns, strict=True))
        if len(names) > 1 and _names_rows(column, contents.header[j] if headed else None, j)
    )
    remarks = [*contents.remarks, *doubts, *renamed]
    return Assembled(
        dict(zip(names, columns, strict=True)),
        list(compress(contents.rows, kept)),
        [*contents.left_out, *summaries],
        remarks + [remark for column in columns for remark in column.remarks],
        row_names,
    )


def distinct_names(header: Sequence[str]) -> tuple[list[str], list[Remark]]:
    """Tidy names with none empty or repeated, and a note for each repeat."""
    given = [unicodedata.normalize("NFC", tidy(name)) for name in header]
    names: list[str] = []
    notes = []
    taken = set(given)
    for position, name in enumerate(given, 1):
        if not name or name in names:
            stem = name or f"column{position}"
            new, count = stem, 1
            while new in taken:
                count += 1
                new = f"{stem}_{count}"
            if name:
                text = f"The name {quoted(name)} repeats; the later one is {quoted(new)}."
                notes.append(Remark(text))
            name = new
            taken.add(name)
        names.append(name)
    return names, notes


def _names_rows(column: Column, title: str | None, place: int) -> bool:
    """Whether each row has its own label here, or its own whole number under an index's title."""
    values = column.values
    if column.numbers is None:
        return len(values) > 2 and all(isinstance(v, str) for v in values) and _all_differ(values)
    if column.fault or title is None or not _INDEX.fullmatch(title) or (place and not title):
        return False
    return bool((values % 1 == 0).all()) and _all_differ(values)


def _all_differ(values: np.ndarray) -> bool:
    return len(set(values.tolist())) == len(values)
