"""The page's style sheets and scripts."""

from functools import cache

import panel as pn

from wlbviz.resources import shipped


@cache
def asset(name: str) -> str:
    return shipped("app", "static", name).read_text(encoding="utf-8")


def text_pane(sheet: str, html: str = "") -> pn.pane.HTML:
    """HTML under one of our style sheets. A shadow root needs its own copy."""
    return pn.pane.HTML(
        html,
        stylesheets=[asset("text.css"), asset(f"{sheet}.css")],
        sizing_mode="stretch_width",
        margin=0,
        disable_math=True,
    )
