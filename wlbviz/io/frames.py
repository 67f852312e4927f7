"""A data frame's contents. Its columns have types, so only its text is interpreted."""

import numbers
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from datetime import time, timedelta
from decimal import Decimal
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from wlbviz.errors import InputError
from wlbviz.io.assembly import Contents
from wlbviz.io.codes import from_codes
from wlbviz.io.columns import Column, Rules, convert, from_numbers
from wlbviz.io.limits import MAX_ROWS, check_shape
from wlbviz.io.numerals import Cell, tidy
from wlbviz.io.options import Reading
from wlbviz.io.remarks import Remark
from wlbviz.words import quoted


@dataclass
class Declared:
    """What a file says that a data frame's types cannot."""

    labels: dict[str, Mapping[Any, str]] = field(default_factory=dict)
    remarks: list[Remark] = field(default_factory=list)
    weights: str | None = None


def as_frame(data: Any) -> pd.DataFrame:
    if nw.dependencies.is_pyarrow_table(data):
        return from_arrow(data)
    other = None if isinstance(data, pd.DataFrame) else nw.from_native(data, pass_through=True)
    if isinstance(other, nw.LazyFrame):
        return as_frame(other.head(MAX_ROWS + 1).collect().to_native())
    if isinstance(other, nw.DataFrame):
        check_shape(*other.shape)
        data = {column.name: _from_narwhals(column) for column in other.iter_columns()}
    try:
        return pd.DataFrame(data)
    except (ValueError, TypeError):
        wanted = "a data frame, or a dict of columns of equal length"
        raise InputError(f"The data must be {wanted}.") from None


def _from_narwhals(column: Any) -> Any:
    if isinstance(kind := column.dtype, nw.Enum):
        return pd.Categorical(column.to_numpy(), kind.categories, ordered=True)
    values = column.to_list() if kind.is_nested() or kind == nw.Int128 else column.to_numpy()
    return pd.Categorical(values) if kind == nw.Categorical else values


def from_arrow(table: Any, texts: Collection[str] = ()) -> pd.DataFrame:
    """The `texts` are dictionaries only to save memory."""
    import pyarrow as pa

    check_shape(*table.shape)
    written = (table.schema.pandas_metadata or {}).get("columns", ())
    factors = {each.get("field_name") for each in written if each["pandas_type"] == "categorical"}
    columns = []
    for name, array in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_time64(kind := array.type):
            array = array.cast(pa.time64("us"), safe=False)
        elif pa.types.is_dictionary(kind):
            array = array.cast(pa.dictionary(pa.int32(), kind.value_type, kind.ordered))
        series = array.to_pandas(date_as_object=False, use_threads=False).rename(name)
        if name in texts:
            series = series.astype(object)
        elif name in factors:
            series = series.astype("category")
        elif pa.types.is_dictionary(kind) and not kind.ordered:
            # Its order is only that in which the values were met.
            series = series.cat.reorder_categories(series.cat.categories.sort_values())
        columns.append(series)
    return pd.concat(columns, axis=1) if columns else pd.DataFrame()


def from_frame(frame: pd.DataFrame, reading: Reading, declared: Declared | None = None) -> Contents:
    if frame.empty:
        raise InputError("The data are empty; give at least one column and one row.")
    check_shape(*frame.shape)
    declared = declared or Declared()
    header = [str(name) for name in frame.columns]
    series = [frame.iloc[:, j] for j in range(frame.shape[1])]
    cells = [_cells(each) for each in series]
    rows = np.arange(1, len(frame) + 1)
    rules = Rules(reading.decimal, reading.missing)

    def column(j: int, name: str, kept: np.ndarray) -> Column:
        values, places = cells[j][kept], rows[kept].tolist()
        if isinstance(series[j].dtype, pd.CategoricalDtype):
            return _levels(series[j][kept], rules)
        if values.dtype == object:
            found = convert(name, values.tolist(), places, rules)
        elif labels := declared.labels.get(header[j]):
            found = from_codes(name, values, labels, places, rules)
        else:
            found = from_numbers(name, values, places, rules)
        if isinstance(next(iter(series[j].dropna().head(1)), None), time | timedelta):
            found.remarks.append(in_hours(name))
        return found

    index = [_cells(frame.index.to_series())] if frame.index.dtype.kind == "O" else []
    shown = list(cells)
    for j, labels in enumerate(map(declared.labels.get, header)):
        if labels:  # A label may mark a total.
            shown[j] = [labels.get(code, code) for code in cells[j].tolist()]
    contents = Contents(header, rows.tolist(), shown, column, labels=index)
    return contents._replace(remarks=declared.remarks, weights=declared.weights)


def as_cell(value: object) -> Cell:
    """A value from a workbook or a data frame as a number or as text. Times are in hours."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool | np.bool_):
        return str(value)
    if isinstance(value, time):
        seconds = 60 * (60 * value.hour + value.minute) + value.second
        return (seconds + value.microsecond / 1e6) / 3600
    if isinstance(value, timedelta):
        return value / timedelta(hours=1)
    if isinstance(value, float | numbers.Real | Decimal) and abs(float(value)) < np.inf:
        exact = not isinstance(value, int) or abs(value) < 2**53
        return float(value) if exact else str(value)
    return "" if pd.isna(value) is True else str(value).removesuffix(" 00:00:00")


def in_hours(name: str) -> Remark:
    # One unit for every table, so that a slope does not depend on the longest time.
    return Remark(f"In {quoted(name)}, times are in hours: 1:30:00 is read as 1.5.", name)


def _cells(series: pd.Series) -> Any:
    """Floats if each is finite and exact, and otherwise objects."""
    if series.dtype.kind == "m":
        series = series / pd.Timedelta(hours=1)
    if series.dtype.kind == "M" or isinstance(series.dtype, pd.CategoricalDtype):
        places, distinct = series.factorize()
        return np.array([*map(as_cell, distinct), ""], dtype=object)[places]
    if series.dtype.kind in "biuf":
        values = series.to_numpy(dtype=float, na_value=np.nan)
        if not (abs(values) >= (np.inf if series.dtype.kind == "f" else 2**53)).any():
            return values
    return np.array([as_cell(value) for value in series.tolist()], dtype=object)


def _levels(series: pd.Series, rules: Rules) -> Column:
    """The source has declared labels, even if they look like numbers."""
    categories, places = series.cat.categories, series.cat.codes.to_numpy()
    levels = [tidy(as_cell(level)) for level in categories]
    levels = ["" if rules.is_listed(level) else level for level in levels]
    column = Column(np.array([*(level or np.nan for level in levels), np.nan], object)[places])
    # pandas sorts the categories when nobody has given an order.
    if series.cat.ordered or not categories.is_monotonic_increasing:
        column.order = tuple(dict.fromkeys(filter(None, levels)))
    if categories.dtype.kind in "biuf":
        codes = np.where(np.array(levels) != "", categories, np.nan)
        column.codes = np.append(codes, np.nan)[places]
    return column
