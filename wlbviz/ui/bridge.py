"""The line between the page's own scripts and the server."""

from collections.abc import Callable
from typing import Any

import panel as pn
import param
from panel.custom import JSComponent

from wlbviz.ui.assets import asset
from wlbviz.ui.widgets import count_as_loaded


class Bridge(JSComponent):
    """Plain buttons in the page name an action. Parts of the page register what each does."""

    state = param.Dict({}, doc="What the page's scripts need to know, such as the link's query.")

    _esm = asset("bridge.js")

    def __init__(self) -> None:
        super().__init__(margin=0)
        self._actions: dict[str, list[Callable[[str], None]]] = {}

    def when(self, action: str, handler: Callable[[str], None]) -> None:
        self._actions.setdefault(action, []).append(handler)

    def tell(self, **facts: Any) -> None:
        self.state = self.state | facts

    def send_file(self, **file: str) -> None:
        self._send_msg(file)

    def _handle_msg(self, message: Any) -> None:
        count_as_loaded()
        with pn.io.hold():
            for handler in self._actions.get(str(message.get("action")), ()):
                handler(str(message.get("value")))
