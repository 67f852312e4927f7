"""The whole page, for one visitor."""

import re
from functools import cache
from typing import Any

import jinja2
import panel as pn
import panel_material_ui as pmui

from wlbviz.examples import catalogue, find
from wlbviz.plots.palette import css_variables
from wlbviz.ui.assets import asset
from wlbviz.ui.bridge import Bridge
from wlbviz.ui.details import DetailSections, SweepSection
from wlbviz.ui.explorer import Explorer
from wlbviz.ui.links import read_link, write_query
from wlbviz.ui.widgets import field, prompt


@cache
def _template() -> jinja2.Template:
    return pn.io.resources.get_env().from_string(asset("page.html"))


def _needed(scripts: str) -> str:
    """Bokeh offers every bundle to a served page. These two are 2 MB that we never use."""
    return re.sub(r"<script[^>]*/bokeh-(gl|mathjax)\.[^>]*></script>", "", scripts)


class _Template(pn.Template):
    def __repr__(self) -> str:
        # Panel takes the repr of every widget for each panel added: a third of a page's cost.
        return "wlbviz page"


class Page:
    def __init__(self, query: dict[str, str]) -> None:
        link = read_link(query)
        self.explorer = explorer = Explorer(link.example, link.notices)
        self.details, self.sweep = DetailSections(explorer), SweepSection(explorer)
        titles = {example.title: example.id for example in catalogue()}
        self.picker = field(pmui.Select, "Example", options=titles, value=link.example.id)
        self.bridge = prompt(Bridge(margin=0))

        self.picker.param.watch(lambda event: explorer.load(find(event.new)()), "value")
        self.bridge.param.watch(self._notice_sight, "in_sight")
        explorer.param.watch(self._address, "scene", onlychanged=False)
        explorer.start()

    def _address(self, _: Any) -> None:
        example = self.explorer.example
        self.bridge.param.update(query=write_query(example), title=f"{example.title} · wlbviz")

    def _notice_sight(self, event: Any) -> None:
        self.details.notice_sight(event.new)
        self.sweep.notice_sight(event.new)

    def close(self, _: Any) -> None:
        for part in (self.explorer, self.details, self.sweep):
            part.close()

    def template(self) -> pn.Template:
        explorer = self.explorer
        template = _Template(
            _template(),
            items={
                "controls": pn.Column(self.picker, explorer.controls, sizing_mode="stretch_width"),
                "heading": explorer.heading,
                "progress": explorer.progress,
                "verdict": pn.Column(
                    explorer.notice, explorer.summary, sizing_mode="stretch_width"
                ),
                "board": explorer.board,
                "pictures": self.details.pictures,
                "comparison": self.details.comparison,
                "sweep": self.sweep.layout,
                "lesson": self.details.lesson,
                "bridge": self.bridge,
            },
        )
        template.add_variable("asset", asset)
        template.add_variable("colours", css_variables)
        template.add_variable("needed", _needed)
        return template


def open_page() -> pn.Template:
    """The page for the present request."""
    arguments = pn.state.session_args or {}
    # A name given twice has its values joined, so `counts=1&counts=2&counts=3` is a list.
    page = Page({k: b",".join(v).decode(errors="replace") for k, v in arguments.items()})
    if pn.state.curdoc:
        pn.state.on_session_destroyed(page.close)
    return page.template()
