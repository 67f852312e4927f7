"""A data frame's contents. Its columns have types, so only its text is interpreted."""

import numbers
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from wlbviz.errors import InputError
from wlbviz.io.assembly import Contents
from wlbviz.io.columns import Column, Rules, convert, from_numbers
from wlbviz.io.limits import check_shape
from wlbviz.io.numerals import Cell, tidy
from wlbviz.io.options import Reading
from wlbviz.io.remarks import Remark


def as_frame(data: Any) -> pd.DataFrame:
    wanted = "The data must be a data frame, or a dict of columns of equal length."
    if hasattr(data, "to_dict") and not isinstance(data, pd.DataFrame | pd.Series):
        data = data.to_dict()
    if isinstance(data, str | bytes):
        raise InputError(wanted)
    try:
        return pd.DataFrame(data)
    except (ValueError, TypeError):
        raise InputError(wanted) from None


def from_frame(frame: pd.DataFrame, reading: Reading, remarks: Sequence[Remark] = ()) -> Contents:
    if frame.empty:
        raise InputError("The data are empty; give at least one column and one row.")
    check_shape(*frame.shape)
    series = [frame.iloc[:, j] for j in range(frame.shape[1])]
    rows = np.arange(1, len(frame) + 1)
    rules = Rules(reading.decimal, reading.missing)
    return Contents(
        [str(name) for name in frame.columns],
        rows.tolist(),
        [_cells(column) for column in series],
        lambda j, name, kept: _column(name, series[j][kept], rows[kept].tolist(), rules),
        remarks=remarks,
        labels=[_cells(frame.index.to_series())] if frame.index.dtype.kind == "O" else [],
    )


def as_cell(value: object) -> Cell:
    """A value from a workbook or a data frame as a number or as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, float | numbers.Real | Decimal) and abs(float(value)) < np.inf:
        exact = not isinstance(value, int) or abs(value) < 2**53
        return float(value) if exact else str(value)
    absent = value is None or value is pd.NA or value is pd.NaT
    return "" if absent or (isinstance(value, float) and value != value) else str(value)


def _cells(series: pd.Series) -> Any:
    if series.dtype.kind in "biuf":
        return series.to_numpy(dtype=float, na_value=np.nan, copy=True)
    return [as_cell(value) for value in series.tolist()]


def _column(name: str, series: pd.Series, rows: Sequence[int], rules: Rules) -> Column:
    if isinstance(series.dtype, pd.CategoricalDtype):
        # The caller has declared labels, even if they look like numbers.
        levels = [tidy(as_cell(level)) for level in series.cat.categories]
        levels = [level if not rules.is_listed(level) else "" for level in levels]
        values = np.array([*(level or np.nan for level in levels), np.nan], dtype=object)
        codes = series.cat.codes.to_numpy()
        return Column(values[codes], order=tuple(dict.fromkeys(filter(None, levels))))
    if series.dtype.kind in "biuf":
        values = _cells(series)
        if not (abs(values) >= (np.inf if series.dtype.kind == "f" else 2**53)).any():
            return from_numbers(name, values, rows, rules)
    return convert(name, [as_cell(value) for value in series.tolist()], rows, rules)
