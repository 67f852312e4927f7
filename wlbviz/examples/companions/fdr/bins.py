"""A histogram of z-values, made from the values or read from a CSV of z,count."""

import math
from dataclasses import dataclass

import numpy as np

from wlbviz.errors import InputError
from wlbviz.io.numerals import Cell, tidy
from wlbviz.stats.arrays import Vector
from wlbviz.words import quoted

MIN_BINS, MAX_BINS = 12, 1000
MAX_COUNT = 10**9


@dataclass(frozen=True, eq=False)
class Bins:
    """Counts in adjacent bins of equal width, in rising order."""

    centres: Vector
    counts: Vector

    @property
    def width(self) -> float:
        return float(np.ptp(self.centres) / (self.centres.size - 1))

    def above(self, z: float) -> Vector:
        """Each bin's share above z: a half for a bin centred there."""
        return (0.5 + (self.centres - z) / self.width).clip(0, 1)


def binned(z: Vector, width: float = 0.2) -> Bins:
    """Bins centred on multiples of the width, from the least value to the greatest."""
    index = np.round(z / width).astype(int)
    counts = np.bincount(index - index.min())
    return Bins(((index.min() + np.arange(counts.size)) * width).round(10), counts.astype(float))


def read_bins(path: str) -> Bins:
    """Read bin centres and counts. The order of rows and columns, and header case, are free."""
    pairs = sorted(_pair(*row) for row in _rows(path))
    filled = sum(count > 0 for _, count in pairs)
    if len(pairs) > MAX_BINS or filled < MIN_BINS:
        found = f"{len(pairs):,} bins" if len(pairs) > MAX_BINS else f"{filled} with a count"
        raise InputError(
            f"The bins file needs {MIN_BINS} to {MAX_BINS:,} bins with a count above zero, "
            f"and has {found}."
        )
    bins = Bins(*np.array(pairs).T)
    steps = np.diff(bins.centres)
    usual = np.median(steps)
    uneven = np.flatnonzero((steps == 0) | (abs(steps - usual) > 0.02 * usual))
    if uneven.size:
        low, high = bins.centres[uneven[0] :][:2]
        raise InputError(
            f"The bins must be evenly spaced, but z = {low:g} is followed by {high:g}. "
            "List each bin once, with a count of 0 if it is empty."
        )
    return bins


def _rows(path: str) -> list[tuple[int, Cell, Cell]]:
    """Each row's line number, z and count."""
    from wlbviz.io.reader import read_file  # It loads pandas.

    try:
        table = read_file(path, decimal=".")
    except InputError as error:
        raise InputError(f"Cannot read the bins file. {error}") from None
    header = [name.casefold() for name in table.header]
    if header.count("z") != 1 or header.count("count") != 1:
        found = f"the header {quoted(','.join(table.header))}" if any(header) else "no header"
        raise InputError(
            f"The bins file has {found}. It must be a CSV with the columns z and count."
        )
    return list(table.frame.iloc[:, [header.index("z"), header.index("count")]].itertuples())


def _pair(line: int, z_cell: Cell, count_cell: Cell) -> tuple[float, float]:
    where = f"Line {line} of the bins file"
    z, count = _number(z_cell), _number(count_cell)
    if not abs(z) <= 100:
        raise InputError(
            f"{where} has z = {_shown(z_cell)}. It must be a number from −100 to 100, "
            "with a decimal point."
        )
    if not (0 <= count <= MAX_COUNT and count.is_integer()):
        raise InputError(
            f"{where} has the count {_shown(count_cell)}. It must be a whole number from 0 to "
            f"{MAX_COUNT:,}."
        )
    return z, count


def _number(cell: Cell) -> float:
    """One bad cell leaves its whole column as text, so the good cells are converted here."""
    try:
        return float(tidy(cell).replace("−", "-"))
    except ValueError:
        return math.nan


def _shown(cell: Cell) -> str:
    return quoted(tidy(cell)) if tidy(cell) else "NA"
