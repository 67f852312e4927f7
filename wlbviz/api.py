"""The library's entry points."""

from typing import Any

from wlbviz.analysis.result import Result
from wlbviz.examples import find


def run(
    example: str,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    **settings: Any,
) -> Result:
    """Run one example. Settings that are left out take the example's defaults.

    Returns a result whose `to_dict()` is what `wlbviz run --json` prints. Raises `InputError`
    for an unknown example or a setting that cannot be used.
    """
    common = {"alpha": alpha, "draws": draws, "seed": seed}
    given = {name: value for name, value in common.items() if value is not None}
    return find(example)(given | settings).run()
