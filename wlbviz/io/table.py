"""A user's table: named columns of numbers or labels, and how they were read."""

import difflib
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from wlbviz.errors import Choice, DoubtError, InputError
from wlbviz.io.assembly import Contents, assemble, row_names
from wlbviz.io.columns import Column
from wlbviz.io.frames import as_frame, from_frame
from wlbviz.io.numerals import tidy
from wlbviz.io.options import Reading
from wlbviz.io.remarks import AS_ASKED, LeftOut, Remark, left_out_notes
from wlbviz.words import counted, quoted


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of float64 or text, with NaN for missing, indexed by the row number in the file.

    `faults` holds the message for each column that cannot be used. Such a column is text in
    `frame`, so take columns for a model through `column`.
    """

    frame: pd.DataFrame
    how: str = ""
    """One sentence on the format and the size. It is empty for a data frame."""
    remarks: tuple[Remark, ...] = ()
    faults: Mapping[str, str] = field(default_factory=dict)
    header: tuple[str, ...] = ()
    """A file's own names for the columns, which may be empty or repeated."""
    left_out: tuple[LeftOut, ...] = ()
    """Titles, summaries and the like, in the file's order, each with its reason."""
    row_names: tuple[str, ...] = ()
    """The columns that only name or number the rows."""
    orders: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """The levels, for each column whose source declares their order."""
    sheets: tuple[str, ...] = ()
    """A workbook's visible sheets."""
    sheet: str | None = None
    """The one that was read."""
    reading: Reading = field(default_factory=Reading)
    as_labels: Mapping[str, Column] = field(default_factory=dict)
    """The other reading of each column that mixes numbers with words."""
    codes: Mapping[str, np.ndarray] = field(default_factory=dict)
    """For each column of labelled codes, the code in each row."""
    weights: str | None = None
    """The column that the source declares to hold case weights."""
    choices: Mapping[str, tuple[Choice, ...]] = field(default_factory=dict)
    """The ways through each fault that options can settle."""

    @classmethod
    def of(cls, contents: Contents, reading: Reading, how: str = "") -> "Table":
        """`how` opens the sentence on the format."""
        columns, rows, left_out, remarks = assemble(contents, reading)
        index = pd.Index(rows, name="row")
        frame = pd.DataFrame({name: column.values for name, column in columns.items()}, index=index)
        if how:
            if any(column.mark == "," for column in columns.values()):
                how += ", with decimal commas"
            how += f": {counted(len(frame), 'row')} and {counted(len(columns), 'column')}"
            row = contents.header_row
            how += f", under the header in row {row}." if row else "."
        return cls(
            frame,
            how,
            (*left_out_notes(left_out), *remarks),
            {name: column.fault for name, column in columns.items() if column.fault},
            tuple(contents.header),
            tuple(left_out),
            tuple(row_names(columns, contents.header)),
            {name: column.order for name, column in columns.items() if column.order},
            reading=reading,
            as_labels={name: column.labels for name, column in columns.items() if column.labels},
            codes={name: c.codes for name, c in columns.items() if c.codes is not None},
            weights=contents.weights,
            choices={name: column.choices for name, column in columns.items() if column.choices},
        )

    @classmethod
    def from_frame(cls, data: Any, **options: Any) -> "Table":
        """Copy a data frame or a dict of columns. Rows are numbered from 1."""
        reading = Reading.checked(**options)
        return cls.of(from_frame(as_frame(data), reading), reading)

    @property
    def variables(self) -> list[str]:
        """The columns that a model may take without being told: all but the rows' names."""
        return [name for name in self.frame.columns if name not in self.row_names]

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(remark.text for remark in self.remarks if not remark.doubt)

    def about(self, names: Iterable[str]) -> list[Remark]:
        """The remarks on the whole table and on these columns."""
        wanted = {None, *self.matching(names)}
        return [remark for remark in self.remarks if remark.column in wanted]

    def column(self, name: str) -> pd.Series:
        """The column of that name, ignoring case and stray spaces if no name is exact."""
        names, found = list(self.frame.columns), self._matches(name)
        if len(found) > 1:
            choices = " or ".join(map(quoted, found))
            raise InputError(f"{quoted(name)} could be column {choices}; type the exact name.")
        if not found:
            keys = {_key(n): n for n in names}
            close = difflib.get_close_matches(_key(name)[:200], keys, n=1, cutoff=0.5)
            hint = f" Did you mean {quoted(keys[close[0]])}?" if close else ""
            listed = ", ".join(map(quoted, names[:12])) + (", …" if len(names) > 12 else "")
            raise InputError(f"There is no column {quoted(name)}.{hint} The columns are {listed}.")
        if fault := self.faults.get(found[0]):
            self.require_certain(())  # A row that is in doubt may be the cause.
            ways = self.choices.get(found[0])
            raise DoubtError(fault, ways) if ways else InputError(fault)
        return self.frame[found[0]]

    def with_labels(self, names: Iterable[str]) -> "Table":
        """With these columns read as labels, if they mix numbers with words, as 1, 2, 3+ does."""
        changed = {n: self.as_labels[n] for n in self.matching(names) if n in self.as_labels}
        if not changed:
            return self
        frame = self.frame.copy()
        for name, column in changed.items():
            frame[name] = column.values
        remarks = [remark for remark in self.remarks if remark.column not in changed]
        remarks += [remark for column in changed.values() for remark in column.remarks]
        faults = {name: fault for name, fault in self.faults.items() if name not in changed}
        return replace(self, frame=frame, remarks=tuple(remarks), faults=faults)

    def with_codes(self, names: Iterable[str]) -> "Table":
        """With these columns read as numbers, if they hold labelled codes."""
        chosen = {name: self.codes[name] for name in self.matching(names) if name in self.codes}
        if not chosen:
            return self
        orders = {name: order for name, order in self.orders.items() if name not in chosen}
        return replace(self, frame=self.frame.assign(**chosen), orders=orders)

    def require_certain(self, names: Iterable[str]) -> None:
        """Refuse the first doubt about the whole table or these columns."""
        for remark in self.about(names):
            if remark.doubt:
                raise DoubtError(remark.text, remark.choices)

    @contextmanager
    def explaining(self, names: Collection[str]) -> Iterator[None]:
        """Add to an error about these columns the remarks that may explain it."""
        try:
            yield
        except DoubtError:
            raise
        except InputError as error:
            named = [name for name in self.frame.columns if quoted(name) in str(error)]
            if any(str(error) == fault for fault in self.faults.values()):
                names = ()
            texts = [r.text for r in self.about([*names, *named]) if AS_ASKED not in r.text]
            if not texts:
                raise
            raise InputError(" ".join([str(error), *texts[:6]])) from None

    def matching(self, names: Iterable[str]) -> list[str]:
        """The columns that these names mean, in the table's order."""
        found = {match for name in names for match in self._matches(name)}
        return [name for name in self.frame.columns if name in found]

    def _matches(self, name: str) -> list[str]:
        names, key = list(self.frame.columns), _key(name)
        return [name] if name in names else [n for n in names if _key(n) == key]


def _key(name: str) -> str:
    return unicodedata.normalize("NFKC", tidy(name)).casefold().removeprefix("# ")
