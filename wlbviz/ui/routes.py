"""The routes that we add to Panel's, or change."""

import logging
import os
from importlib.metadata import version
from typing import Any

from bokeh.server.urls import per_app_patterns
from panel.io.server import WSHandler
from tornado.web import RequestHandler

from wlbviz.words import quoted

_VERSION = version("wlbviz")
_log = logging.getLogger("wlbviz")


class Health(RequestHandler):
    """Answers without making a page. `?origin=` asks whether that page may connect."""

    def get(self) -> None:
        report = {"status": "ok", "version": _VERSION, "process": os.getpid()}
        # A browser hides the reason for a refused websocket, so the page asks here.
        if origin := self.get_query_argument("origin", ""):
            report["origin_allowed"] = self.settings["origins"].allow(origin, self.request.host)
        self.set_header("Cache-Control", "no-store")
        self.write(report)

    head = get


class _Socket(WSHandler):
    async def prepare(self) -> None:
        # From 6.6, Tornado skips `check_origin` whenever Origin matches Host.
        origin = self.request.headers.get("Origin")
        if origin is None or self.check_origin(origin):
            await super().prepare()
        else:
            _log.warning("Refused a page at %s. See --allow-websocket-origin.", quoted(origin))
            self.send_error(403)

    def open(self, *args: Any, **kwargs: Any) -> Any:
        # A message is several small frames, and Nagle's algorithm would hold the last for 40 ms.
        self.set_nodelay(True)
        return super().open(*args, **kwargs)

    def check_origin(self, origin: str) -> bool:
        if "origins" not in self.settings:
            return super().check_origin(origin)
        return self.settings["origins"].allow(origin, self.request.host)


def guard_sockets() -> None:
    """Have servers built from now on ask their `origins` setting. Bokeh takes only a fixed list."""
    per_app_patterns[:] = [
        ("/ws", _Socket) if route[0] == "/ws" else route for route in per_app_patterns
    ]
