"""The columns of a user's data, which may be any data frame, dict, tuple or array."""

from collections.abc import Iterator, Mapping
from typing import Any

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd

from wlbviz.stats.arrays import Vector


def named_columns(data: Any) -> dict[Any, Any]:
    """Empty if the data have no columns with names."""
    if isinstance(data, Mapping | pd.DataFrame):
        return dict(data.items())
    frame = nw.from_native(data, pass_through=True)
    return {c.name: c for c in frame.iter_columns()} if isinstance(frame, nw.DataFrame) else {}


def as_labels(column: Any) -> np.ndarray:
    # As an array, an Arrow dictionary has a label in place of each null.
    column = nw.from_native(column, allow_series=True, pass_through=True)
    return np.asarray(column.to_list() if isinstance(column, nw.Series) else column, dtype=object)


def each_numeric(data: Any, n: int, kinds: str = "biuf") -> Iterator[tuple[str, Vector]]:
    """Each column that holds a number for every row, with its name. `kinds` are NumPy's."""
    parts = named_columns(data) or {"data": data}
    if isinstance(data, pd.Series):
        parts = {data.name or "Value": data}
    elif isinstance(data, tuple) and any(hasattr(part, "__len__") for part in data):
        parts = {f"data[{k}]": part for k, part in enumerate(data)}
    for name, part in parts.items():
        if isinstance(part, nw.Series) and not (
            part.dtype.is_numeric() or part.dtype == nw.Boolean
        ):
            continue
        try:
            table = np.asarray(part)
        except (TypeError, ValueError):  # Rows of different lengths, say.
            continue
        if table.dtype.kind in kinds and table.shape[:1] == (n,) and table.ndim <= 2:
            for k, column in enumerate(table.reshape(n, -1).T):
                yield f"{name}[:, {k}]" if table.ndim == 2 else str(name), column.astype(float)
