"""Charts as built-in types and arrays, for a pickled result."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wlbviz.charts.marks import Axis, Chart, Layer


class Packer:
    """Equal arrays become one object, which a pickle then writes once."""

    def __init__(self) -> None:
        self._arrays: dict[tuple[str, bytes], np.ndarray] = {}

    def pack(self, chart: Chart) -> dict[str, Any]:
        """What `Result.plot` draws. Handles and observations serve only the live page."""
        return {
            "title": str(chart.title),
            "reading": str(chart.reading),
            "message": str(chart.message),
            "x": _packed_axis(chart.x),
            "y": _packed_axis(chart.y),
            "layers": [self._packed_layer(layer) for layer in chart.layers if not layer.is_empty],
        }

    def _packed_layer(self, layer: Layer) -> dict[str, Any]:
        return {
            "mark": layer.mark,
            "role": layer.role,
            "label": str(layer.label),
            "faint": bool(layer.faint),
            "columns": {name: self._shared(column) for name, column in layer.columns.items()},
        }

    def _shared(self, column: np.ndarray) -> np.ndarray:
        if column.dtype == object:
            return np.array([str(text) for text in column], dtype=object)
        return self._arrays.setdefault((column.dtype.str, column.tobytes()), column)


def _packed_axis(axis: Axis) -> dict[str, Any]:
    return {
        "label": str(axis.label),
        "low": float(axis.low),
        "high": float(axis.high),
        "log": bool(axis.log),
        "whole": bool(axis.whole),
        "hidden": bool(axis.hidden),
        "ticks": tuple((np.asarray(place).item(), str(text)) for place, text in axis.ticks),
        "held": tuple(map(float, axis.held)),
    }


def unpack(chart: Mapping[str, Any]) -> Chart:
    """With arrays of its own, so that no caller can change what is stored."""
    layers = [
        Layer(**{**layer, "columns": {name: v.copy() for name, v in layer["columns"].items()}})
        for layer in chart["layers"]
    ]
    x, y = Axis(**chart["x"]), Axis(**chart["y"])
    return Chart(chart["title"], chart["reading"], x, y, layers, chart["message"])
