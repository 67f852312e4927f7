"""A grid of live charts."""

from collections.abc import Sequence

import panel as pn
from panel.viewable import Viewer

from wlbviz.analysis.charts import Chart
from wlbviz.plots import markup
from wlbviz.plots.figure import LiveFigure, apply
from wlbviz.plots.palette import Look
from wlbviz.plots.stencils import Shape
from wlbviz.ui.assets import asset, text_pane


class Card:
    """One chart under its caption. The figure is rebuilt only when the chart's shape changes."""

    def __init__(self, chart: Chart, look: Look) -> None:
        self.chart = chart
        self._figure = LiveFigure(chart, look)
        self._caption = text_pane("caption", markup.caption(chart))
        self._plot = pn.pane.Bokeh(self._figure.figure, sizing_mode="stretch_both", margin=0)
        self.layout = pn.Column(
            self._caption, self._plot, css_classes=["wlb-card"], sizing_mode="stretch_both"
        )

    def show(self, chart: Chart) -> None:
        self.chart = chart
        self._caption.object = markup.caption(chart)
        if Shape.of(chart) == self._figure.shape:
            self._figure.show(chart)
        else:
            self._figure = LiveFigure(chart, self._figure.look)
            self._plot.object = self._figure.figure

    def restyle(self, look: Look) -> None:
        self._figure.look = look
        apply(self._figure.restyling(look))
        self._figure.show(self.chart)


class Gallery(Viewer):
    def __init__(self, kind: str, look: Look) -> None:
        super().__init__()
        self._look = look
        self._cards: list[Card] = []
        self._grid = pn.Column(
            css_classes=["wlb-gallery", f"wlb-{kind}"],
            stylesheets=[asset("gallery.css")],
            sizing_mode="stretch_both",
        )

    def show(self, charts: Sequence[Chart]) -> None:
        for card, chart in zip(self._cards, charts, strict=False):
            card.show(chart)
        if len(charts) != len(self._cards):
            self._cards += [Card(chart, self._look) for chart in charts[len(self._cards) :]]
            del self._cards[len(charts) :]
            self._grid.objects = [card.layout for card in self._cards]

    def restyle(self, look: Look) -> None:
        self._look = look
        for card in self._cards:
            card.restyle(look)

    def __panel__(self) -> pn.Column:
        return self._grid
