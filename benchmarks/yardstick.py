"""Starting the yardstick pages, and what they share with ours to make a comparison fair."""

import sys
from typing import Any

from bokeh.server.views.ws import WSHandler

from tests.browser import driver

PLOT: dict[str, Any] = {"width": 515, "height": 240, "tools": "", "toolbar_location": None}
"""A figure like one of ours on a projector."""


def send_at_once() -> None:
    """Turn off Nagle's algorithm, as wlbviz does. It can hold a message's end for 40 ms."""
    opened = WSHandler.open

    def open_promptly(self: WSHandler, *args: Any, **kwargs: Any) -> Any:
        self.set_nodelay(True)
        return opened(self, *args, **kwargs)

    WSHandler.open = open_promptly  # type: ignore[method-assign]


def running(module: str, *arguments: str) -> Any:
    """A context in which one of the yardsticks serves on a free port."""
    port = driver.free_port()
    command = [sys.executable, "-m", f"benchmarks.{module}", *arguments, str(port)]
    return driver.listening(command, port)
