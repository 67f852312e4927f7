"""The line between the page's own script and the server."""

import param
from panel.custom import JSComponent

from wlbviz.ui.assets import asset


class Bridge(JSComponent):
    query = param.String(doc="The settings now drawn, for the address bar.")
    title = param.String(doc="For the browser's tab.")
    in_sight = param.List(item_type=str, doc="The sections that are on screen.")

    _esm = asset("bridge.js")
