"""The one mechanism that updates a plot: a list of Bokeh properties and their new values."""

from collections.abc import Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
from bokeh.core.property.validation import validate
from bokeh.model import Model

from wlbviz.analysis.charts import Axis, Chart, Layer
from wlbviz.plots.palette import STYLES, Look
from wlbviz.plots.stencils import Shape, blank_figure
from wlbviz.stats.arrays import Vector

Change: TypeAlias = tuple[Model, str, Any]


class LiveFigure:
    """A Bokeh figure that can show any chart of one shape."""

    def __init__(self, chart: Chart, look: Look) -> None:
        self.shape = Shape.of(chart)
        self.figure: Any = blank_figure(self.shape)
        self.look = look
        apply(self.restyling(look))
        self.show(chart)

    def show(self, chart: Chart) -> None:
        apply(self.redrawing(chart))

    def redrawing(self, chart: Chart) -> Iterator[Change]:
        figure = self.figure
        for wanted, extent, axis in (
            (chart.x, figure.x_range, figure.below[0]),
            (chart.y, figure.y_range, figure.left[0]),
        ):
            yield extent, "start", float(wanted.low)
            yield extent, "end", float(wanted.high)
            yield axis, "axis_label", wanted.label
        for layer, renderer in zip(chart.layers, figure.renderers, strict=True):
            yield renderer.data_source, "data", self._columns(layer, chart)

    def _columns(self, layer: Layer, chart: Chart) -> dict[str, Any]:
        axes = dict.fromkeys(("x", "left", "right"), chart.x)
        axes |= dict.fromkeys(("y", "bottom", "top"), chart.y)
        columns: dict[str, Any] = {}
        for name, values in layer.columns.items():
            if name == "text":
                columns[name] = list(values)
            elif name == "size":
                columns[name] = (values * self.look.scale**0.6).astype(np.float32)
            elif name == "shade":
                columns["fill_alpha"] = values.astype(np.float32)
            else:
                columns[name] = _drawable(values, axes[name])
        return columns

    def restyling(self, look: Look) -> Iterator[Change]:
        figure, muted = self.figure, look.colour("information")
        size = f"{round(12.5 * look.scale)}px"
        # A fixed margin keeps the frame still when tick labels change width.
        yield figure, "min_border_left", round(56 * look.scale)
        for axis in (figure.below[0], figure.left[0]):
            for part in ("axis_label", "major_label"):
                yield axis, f"{part}_text_color", "#d3dbe6" if look.dark else "#36424f"
                yield axis, f"{part}_text_font_size", size
            yield axis, "axis_line_color", muted
            yield axis, "major_tick_line_color", muted
        for grid in figure.center[:2]:
            yield grid, "grid_line_color", "#2b3442" if look.dark else "#e9edf2"
        for (mark, role, faint), renderer in zip(self.shape.layers, figure.renderers, strict=True):
            glyph, style = renderer.glyph, STYLES[role]
            paint = {"line": "line_color", "labels": "text_color"}.get(mark, "fill_color")
            yield glyph, paint, look.colour(role)
            if mark == "line":
                yield glyph, "line_width", (1 if faint else style.width) * look.scale
                yield glyph, "line_dash", [] if faint else [round(d * look.scale) for d in style.dash]
            elif mark == "labels":
                yield glyph, "text_font_size", size


def _drawable(values: Vector, axis: Axis) -> Vector:
    """Canvases drop or crawl over dashed lines that run far off the plot, so rein them in."""
    if axis.log:
        return np.clip(values, axis.low / 1e4, axis.high * 1e4).astype(np.float32)
    span = axis.high - axis.low
    precise = max(abs(axis.low), abs(axis.high)) > 1e3 * span or not 1e-30 < span < 1e30
    clipped = np.clip(values, axis.low - 20 * span, axis.high + 20 * span)
    return clipped if precise else clipped.astype(np.float32)


def apply(changes: Iterable[Change]) -> None:
    """Set what differs. Unchanged arrays are not sent again."""
    with validate(False):
        for model, name, value in changes:
            if not (name == "data" and _same_columns(getattr(model, name), value)):
                setattr(model, name, value)


def _same_columns(old: dict[str, Any], new: dict[str, Any]) -> bool:
    return old.keys() == new.keys() and all(
        np.asarray(old[name]).tobytes() == np.asarray(column).tobytes()
        for name, column in new.items()
    )
