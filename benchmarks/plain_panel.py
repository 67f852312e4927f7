"""The yardstick for first paint: a plain Panel page with four empty plots. Usage: KIND PORT."""

import sys
from typing import Any

import panel as pn
from bokeh.plotting import figure

from benchmarks.yardstick import PLOT, send_at_once


def bokeh_plot() -> Any:
    plot = figure(**PLOT, x_range=(0, 1), y_range=(0, 1), x_axis_label="x", y_axis_label="y")
    plot.line([], [])
    return plot


def holoviews_plot() -> Any:
    # Imported here, so that the page of Bokeh figures pays nothing for HoloViews.
    import holoviews as hv
    import holoviews.plotting.bokeh

    size = {name: PLOT[name] for name in ("width", "height")}
    curve = hv.Curve([]).opts(
        backend="bokeh", xlim=(0, 1), ylim=(0, 1), toolbar=None, default_tools=[], **size
    )
    return pn.pane.HoloViews(curve, linked_axes=False)


KINDS = {"Bokeh": bokeh_plot, "HoloViews": holoviews_plot}

if __name__ == "__main__":
    plot, port = KINDS[sys.argv[1]], int(sys.argv[2])
    send_at_once()
    pn.serve(
        lambda: pn.GridBox(*(plot() for _ in range(4)), ncols=2),
        address="127.0.0.1",
        port=port,
        websocket_origin=f"localhost:{port}",
        show=False,
    )
