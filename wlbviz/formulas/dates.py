"""Columns of dates. A whole column follows one format, and an ambiguous one is refused."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from wlbviz.errors import Choice, DoubtError, InputError
from wlbviz.io.options import Reading
from wlbviz.stats.arrays import Vector
from wlbviz.words import listing, quoted

MAX_SPAN = 50
"""Within this many years, no other choice of centuries brings the dates closer together."""

_DAYS = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%d.%m.%Y", "%d/%m/%Y", "%d-%m-%Y"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d%b%Y", "%b %d, %Y", "%B %d, %Y", "%b %Y", "%B %Y"),
    *("%m/%d/%Y", "%m-%d-%Y"),
)
"""Those with the day first come before their twins with the month first."""
_DATE_LIKE = re.compile(r"\d{4}-\d\d|\d{8}$|\d+[-/.]\d+[-/.]\d|\d*[- ]?[A-Za-z]{3,9}[- ]?\d")
"""Keeps out what pandas would also take for a date, such as a plain number or the word now."""
_SHORT_YEAR = re.compile(r"^(\d\d?(?:[./]\d\d?[./]|[- ]?[A-Za-z]{3,9}[- ]?))(\d\d)(?=,?\s|$)")
_TIME = re.compile(
    r",?\s(\d\d?)(?=:|\s?[ap])(?::([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?)?\s?(?:([ap])\.?m\.?)?$", re.I
)


def are_dates(column: pd.Series) -> bool:
    if column.dtype.kind == "f" or column.empty:
        return False
    cells = _in_full(column.drop_duplicates()[:200], 2000)
    return any(reading.notna().all() for reading in _readings(cells, None))


def read(columns: Sequence[pd.Series], reading: Reading) -> tuple[list[Vector], list[str]]:
    """Columns with no missing values, as NumPy's datetimes on one calendar; and notes on that."""
    texts = [c.astype(str).str.removesuffix(".0") if c.dtype.kind == "f" else c for c in columns]

    def times_from(first_year: int) -> list[Vector]:
        return [_times(cells, first_year, reading.date_order) for cells in texts]

    past = date.today().year - 99
    times = times_from(reading.years_from or past)
    short = [(c.name, cell) for c in texts if (cell := next(filter(_SHORT_YEAR.match, c), None))]
    if not short:
        return times, []
    if not reading.years_from:
        # A lone column may run on into the future. Beside another, those years could be births.
        if np.ptp(_years(times)) >= MAX_SPAN and len(times) == 1:
            times = times_from(past + MAX_SPAN)
        if np.ptp(_years(times)) >= MAX_SPAN:
            # The hundred years end now, or with one of the columns, or are this century's.
            firsts = [past, *(_years([each])[1] - 99 for each in times), 2000]
            spans = {_years(times_from(first)): first for first in firsts if 1700 <= first < 2200}
            names = listing(quoted(name) for name, _ in short)
            raise DoubtError(
                f"The years in {names} have two digits, as in {quoted(short[0][1])}, "
                "and their century changes the fit. Give the first of the hundred years that they "
                f"can stand for, such as {past} (--years-from, or years_from= in Python).",
                [
                    Choice(f"The dates run from {low} to {high}", {"years_from": first})
                    for (low, high), first in spans.items()
                ],
            )
    low, high = _years(times)
    return times, [f"With two-digit years filled out, the dates run from {low} to {high}."]


def as_text(time: np.datetime64) -> str:
    return str(pd.Timestamp(time)).removesuffix(" 00:00:00")


def _years(times: Sequence[Vector]) -> tuple[int, int]:
    every = np.concatenate(times)
    return pd.Timestamp(every.min()).year, pd.Timestamp(every.max()).year


def _times(cells: pd.Series, first_year: int, order: str | None) -> Vector:
    distinct = cells.drop_duplicates()
    readings = _readings(_in_full(distinct, first_year), order)
    whole = [reading for reading in readings if reading.notna().all()]
    if not whole:
        best = max(readings, key=pd.Series.count, default=None)
        row = cells.index[0] if best is None else best.isna().idxmax()
        raise InputError(
            f"days() needs dates in one format, and {quoted(cells.name)} is {quoted(cells[row])} "
            f"in row {row}. Write every date as year-month-day, such as 2024-03-31."
        )
    if not order and (differs := whole[0] != whole[-1]).any():
        raise DoubtError(
            f"The dates in {quoted(cells.name)}, such as {quoted(cells[differs.idxmax()])}, could "
            "have the day or the month first. Say dmy or mdy (--date-order, or date_order= in "
            "Python).",
            [
                Choice("The day comes first", {"date_order": "dmy"}),
                Choice("The month comes first", {"date_order": "mdy"}),
            ],
        )
    chosen = whole[-1 if order == "mdy" else 0].to_numpy("datetime64[us]")
    return chosen[pd.factorize(cells)[0]]


def _in_full(cells: pd.Series, first_year: int) -> pd.Series:
    """With four digits for each year."""

    def filled(match: re.Match[str]) -> str:
        return f"{match[1]}{first_year + (int(match[2]) - first_year) % 100}"

    return pd.Series([_SHORT_YEAR.sub(filled, cell) for cell in cells], cells.index, dtype=object)


def _readings(cells: pd.Series, order: str | None) -> list[pd.Series]:
    """The column in each format that fits its first cell."""
    if not _DATE_LIKE.match(cells.iloc[0]):
        return []
    cells = cells.where(cells.str.match(_DATE_LIKE), "")
    found = [_parsed(cells, "ISO8601")] if _fits(cells, "ISO8601") else []
    if found and found[0].notna().all():
        return found
    days, seconds = zip(*map(_day_and_seconds, cells), strict=True)
    cells, clock = pd.Series(days, cells.index), pd.to_timedelta(np.array(seconds), "s").to_numpy()
    # Hardly anyone puts the month first between points, so that has to be asked for.
    forms = (*_DAYS, "%m.%d.%Y") if order == "mdy" else _DAYS
    return found + [_parsed(cells, form) + clock for form in forms if _fits(cells, form)]


def _day_and_seconds(cell: str) -> tuple[str, float]:
    """A cell with an impossible time stays whole, so that no format fits it."""
    if not (match := _TIME.search(cell)) or int(match[1]) > (12 if match[4] else 23):
        return cell, 0.0
    hour = int(match[1]) % 12 + 12 * (match[4] in "pP") if match[4] else int(match[1])
    return cell[: match.start()], 3600 * hour + 60 * int(match[2] or 0) + float(match[3] or 0)


def _fits(cells: pd.Series, form: str) -> bool:
    return bool(_parsed(cells.iloc[:1], form).notna().all())


def _parsed(cells: pd.Series, form: str) -> pd.Series:
    return pd.to_datetime(cells, format=form, errors="coerce", utc=True).dt.tz_localize(None)
