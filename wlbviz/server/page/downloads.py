"""The advised draws, or the raw ones with their SIR weights, as a file for the visitor."""

from typing import Any

from wlbviz.examples.takeaway import DrawsFile, draws_csv
from wlbviz.inference import Result
from wlbviz.inference.advice import advised
from wlbviz.inference.warnings import NAMES
from wlbviz.server.page.bridge import Bridge
from wlbviz.server.page.explorer import Explorer
from wlbviz.server.runner import Job, Runner


class Downloads:
    def __init__(self, explorer: Explorer, bridge: Bridge) -> None:
        self._explorer, self._bridge = explorer, bridge
        self._runner = Runner(lambda message: bridge.send_file(error=message))
        bridge.when("csv", self._prepare)
        # Last, so that the page never hears a state that has only these words in it.
        explorer.param.watch(self._offer, "scene", precedence=1)

    def close(self) -> None:
        self._runner.cancel()

    def _offer(self, event: Any) -> None:
        self._bridge.tell(downloads=_buttons(event.new.result))

    def _prepare(self, kind: str) -> None:
        if scene := self._explorer.scene:
            method = _raw_method(scene.result) if kind == "raw" else None
            self._runner.submit(
                Job(
                    lambda: draws_csv(scene.result, method),
                    self._send,
                    long=scene.example.draws > 10_000,
                )
            )

    def _send(self, file: DrawsFile) -> None:
        notice = f"Saved {file.name}: {file.contents}. {file.caution}".strip()
        self._bridge.send_file(name=file.name, text=file.text, notice=notice)


def _raw_method(result: Result) -> str:
    """SIR's sample is the raw draws too, so it serves where they were not asked for by name."""
    return "wlb" if result.asks_for("wlb") else "sir"


def _buttons(result: Result) -> dict[str, str]:
    """The words on each button that has something to give."""
    found = {}
    if method := result.default_method():
        found["advised"] = f"Download CSV: {NAMES[method]}" + ", not advised" * (
            not advised(result)
        )
    if _raw_method(result) in result.methods_with_draws():
        found["raw"] = "Raw draws" + " with SIR weights" * ("sir" in result.weightings)
    return found
