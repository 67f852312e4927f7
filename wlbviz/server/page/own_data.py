"""The "Your data" entry. The server holds a visitor's table in their session's memory alone."""

import binascii
import json
from dataclasses import replace
from functools import cache
from typing import Any

from wlbviz.examples.base import Example
from wlbviz.io.limits import MAX_BYTES
from wlbviz.server.page.bridge import Bridge
from wlbviz.server.page.explorer import Explorer
from wlbviz.server.page.own_fit import Request, UploadState, affordable, sample_state
from wlbviz.server.page.own_reading import Upload
from wlbviz.server.runner import Job, Runner
from wlbviz.words import as_text

OWN = "your-data"


def sample_example() -> Example:
    example = sample_state().example
    assert example is not None
    return example


@cache
def _sample_reply() -> str:
    state = sample_state()
    return json.dumps(state.reply(Request(state.form)))


class OwnData:
    """Answers own-data.js, which holds the file and the form, and so outlives a session."""

    def __init__(self, explorer: Explorer, bridge: Bridge) -> None:
        self._explorer, self._bridge = explorer, bridge
        self._incoming = bytearray()
        self._upload: Upload | None = None
        self._state: UploadState | None = None
        self._last: Example | None = None
        self._serial = 0
        self._runner = Runner(self._fail, explorer.show_progress)
        bridge.when("own-begin", lambda _: self._incoming.clear())
        bridge.when("own-chunk", self._receive)
        bridge.when("own-file", self._finish)
        bridge.when("own-fit", lambda text: self._fit(Request.read(json.loads(text))))
        explorer.param.watch(self._tell, "scene", onlychanged=False)

    def open(self) -> Example:
        """The visitor's last model, or else the sample's."""
        self._bridge.own = self._bridge.own or _sample_reply()
        return affordable((self._last or sample_example()).restarted())

    def close(self) -> None:
        self._runner.cancel()
        self._incoming.clear()
        self._upload = self._state = self._last = None

    def _receive(self, chunk: str) -> None:
        # Files come in pieces, since Bokeh drops a socket that carries a very large message.
        if len(self._incoming) <= MAX_BYTES:
            self._incoming += binascii.a2b_base64(chunk)

    def _finish(self, text: str) -> None:
        file, data = json.loads(text), bytes(self._incoming)
        self._incoming.clear()
        content = data.decode(errors="replace") if file["pasted"] else data
        self._upload = Upload(content, str(file["name"]))

    def _fit(self, request: Request) -> None:
        before, upload = self._state or sample_state(), self._upload
        current = self._explorer.example
        self._serial = request.serial

        def compute() -> tuple[UploadState, str]:
            settings = {**request.settings, **(_chosen(current) if current.id == OWN else {})}
            state = before.after(replace(request, settings=settings), upload)
            return state, json.dumps(state.reply(request))

        def show(outcome: tuple[UploadState, str]) -> None:
            # The browser ignores a stale answer, so it must change nothing here either.
            if self._runner.is_behind:
                return
            self._state, self._bridge.own = state, _ = outcome
            if state.example:
                self._last = state.example
                if self._explorer.example.id == OWN:
                    self._explorer.load(state.example)

        is_large = len(before.table.frame) > 5000 or bool(upload and len(upload.data) > 200_000)
        self._runner.submit(Job(compute, show, long=is_large))

    def _fail(self, message: str) -> None:
        refusal = {"text": message, "buttons": []}
        self._bridge.own = json.dumps({"serial": self._serial, "refusal": refusal})

    def _tell(self, event: Any) -> None:
        if (example := event.new.example).id == OWN:
            self._bridge.tell(own_fit=example.identity, own_settings=_chosen(example))


def _chosen(example: Example) -> dict[str, str]:
    """The settings that the visitor has changed, which carry over to their next model."""
    usual = affordable(example.restarted()).values()
    return {name: as_text(v) for name, v in example.values().items() if v != usual[name]}
