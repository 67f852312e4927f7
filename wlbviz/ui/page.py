"""The whole page, for one visitor."""

import re
from collections.abc import Callable
from functools import cache
from typing import Any

import jinja2
import panel as pn
import panel_material_ui as pmui

from wlbviz.analysis.guides import guide
from wlbviz.analysis.takeaway import python_snippet
from wlbviz.examples import catalogue, find
from wlbviz.own.specification import FAMILIES
from wlbviz.own.table import MOST_BYTES
from wlbviz.plots import markup
from wlbviz.plots.board import has_room
from wlbviz.plots.palette import css_variables
from wlbviz.plots.watch import watch_length
from wlbviz.ui.assets import asset, shipped_text
from wlbviz.ui.bridge import Bridge
from wlbviz.ui.details import DetailSections, SweepSection
from wlbviz.ui.downloads import Downloads
from wlbviz.ui.explorer import Explorer
from wlbviz.ui.guide import Guide
from wlbviz.ui.links import read_link, write_query
from wlbviz.ui.own_data import OWN, SAMPLE_FORMULA, OwnData
from wlbviz.ui.scenes import Scene
from wlbviz.ui.watch import STAGES, Watch
from wlbviz.ui.widgets import field


@cache
def _template(name: str) -> jinja2.Template:
    return pn.io.resources.get_env().from_string(asset(name))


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
        self._options = {name: value for name, value in link.options.items() if name != "lesson"}
        self._compact = "embed" in link.options
        plots = link.options["plots"].split(",") if "plots" in link.options else ()
        self.explorer = explorer = Explorer(
            link.example, link.notices, compact=self._compact, plots=plots
        )
        self.bridge = Bridge()
        self._closers: list[Callable[[], None]] = [explorer.close]
        self._roots: dict[str, Any] = {
            "heading": explorer.heading,
            "progress": explorer.progress,
            "verdict": pn.Column(explorer.notice, explorer.summary, sizing_mode="stretch_width"),
            "board": explorer.board,
            "controls": explorer.controls,
            "bridge": self.bridge,
        }
        if not self._compact:
            self._add_sections(int(link.options.get("lesson", 0)))
        explorer.param.watch(self._describe, "scene", onlychanged=False)
        explorer.start()

    def _add_sections(self, opening_step: int) -> None:
        explorer, bridge = self.explorer, self.bridge
        groups: dict[str, dict[str, str]] = {}
        for example in catalogue():
            groups.setdefault(example.group, {})[example.title] = example.id
        groups["Your own"] = {"Your data": OWN}
        own = OwnData(explorer, bridge)
        if explorer.example.id == OWN:
            own.open()
        picker = field(pmui.Select, "Example", groups=groups, value=explorer.example.id)
        picker.param.watch(
            lambda event: explorer.load((own.open() if event.new == OWN else find(event.new))()),
            "value",
        )
        details, sweep = DetailSections(explorer), SweepSection(explorer)
        bridge.when("sight", lambda sections: details.notice_sight(sections.split()))
        bridge.when("sight", lambda sections: sweep.notice_sight(sections.split()))
        watch = Watch(explorer, bridge)
        self._closers += [
            own.close,
            details.close,
            sweep.close,
            watch.close,
            Downloads(explorer, bridge).close,
        ]
        self._roots |= {
            "controls": pn.Column(picker, explorer.controls, sizing_mode="stretch_width"),
            "guide": Guide(explorer, bridge, opening_step).pane,
            "own_preview": own.preview,
            "own_message": own.message,
            "count": watch.count,
            "watch": watch.gallery,
            "pictures": details.pictures,
            "comparison": details.comparison,
            "sweep": sweep.layout,
            "lesson": details.lesson,
        }

    def _describe(self, event: Any) -> None:
        """Tell the page's scripts about the scene now drawn."""
        scene: Scene = event.new
        example, result = scene.example, scene.result
        has = {stage: watch_length(result, stage) for stage in STAGES}
        has |= {"guide": len(guide(example.id)), "rule": "rule" in example.views}
        has["pictures"] = not has_room(example)
        self.bridge.tell(
            query=write_query(example),
            title="Your data" if example.private else example.title,
            subject=example.source,
            own=example.private,
            settings=markup.settings_text(result),
            python=example.snippet() or python_snippet(example),
            plots=scene.plots,
            lacks=" ".join(name for name, present in has.items() if not present),
        )

    def close(self, _: Any) -> None:
        for close in self._closers:
            close()

    def template(self) -> pn.Template:
        template = _Template(_template("page.html"), items=self._roots)
        variables = {"asset": asset, "text": shipped_text, "colours": css_variables}
        state = {"needed": _needed, "options": self._options, "compact": self._compact}
        form = {"own_form": _template("own-data.html"), "families": FAMILIES}
        limits = {"sample_formula": SAMPLE_FORMULA, "most_bytes": MOST_BYTES}
        for name, value in {**variables, **state, **form, **limits}.items():
            template.add_variable(name, value)
        return template


def open_page() -> pn.Template:
    """The page for the present request."""
    arguments = pn.state.session_args or {}
    # A name given twice has its values joined, so `counts=1&counts=2&counts=3` is a list.
    page = Page({k: b",".join(v).decode(errors="replace") for k, v in arguments.items()})
    if pn.state.curdoc:
        pn.state.on_session_destroyed(page.close)
    return page.template()
