"""One method's draws of every quantity, and their form as a data frame or an ArviZ tree."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from wlbviz.stats.arrays import Vector


@dataclass(frozen=True)
class JointDraws:
    numbers: Vector
    """Each draw's place, from 1. That of a draw whose fit failed is skipped."""
    values: dict[str, Vector]
    weights: Vector | None = None
    method: str = ""
    advised: bool = False

    @classmethod
    def numbered(cls, values: dict[str, Vector], weights: Vector | None = None) -> Self:
        return cls(np.arange(1, len(next(iter(values.values()))) + 1), values, weights)

    @property
    def label(self) -> str:
        return self.method if self.advised else f"{self.method} (not advised)"

    def equally_weighted(self, rng: np.random.Generator, size: int | None = None) -> Self:
        """Whole draws by systematic resampling, in random order."""
        size = size or self.numbers.size
        if self.weights is None and size == self.numbers.size:
            return self
        # In order of the first quantity, whose distribution then loses next to nothing.
        order = np.argsort(next(iter(self.values.values())), kind="stable")
        weights = np.ones(order.size) if self.weights is None else self.weights[order]
        cumulative = np.cumsum(weights)
        levels = (np.arange(size) + rng.random()) / size * cumulative[-1]
        picks = rng.permutation(order[np.searchsorted(cumulative[:-1], levels, side="right")])
        values = {name: column[picks] for name, column in self.values.items()}
        return replace(self, numbers=np.arange(1, size + 1), values=values, weights=None)

    def to_pandas(self) -> Any:
        import pandas as pd

        columns = dict(self.values)
        if self.weights is not None:
            name = "weight"
            while name in columns:
                name += "_"
            columns[name] = self.weights
        index = pd.Index(self.numbers, name="draw", copy=True)
        frame = pd.DataFrame(columns, index=index, copy=True)
        frame.attrs = {"method": self.method, "advised": self.advised}
        return frame

    def to_arviz(self) -> Any:
        assert self.weights is None, "ArviZ has no place for weights"
        try:
            from arviz_base import from_dict
        except ImportError:
            raise ImportError(
                "to_arviz needs the package arviz-base, which the extra wlbviz[arviz] installs."
            ) from None

        names = _xarray_names(self.values)
        tree = from_dict({"posterior": {names[n]: np.array([v]) for n, v in self.values.items()}})
        for name, variable in tree["posterior"].data_vars.items():
            variable.attrs["long_name"] = next(old for old, new in names.items() if new == name)
        tree["posterior"].attrs |= {
            "inference_library": "wlbviz",
            "method": self.method,
            "advised": int(self.advised),  # netCDF has no booleans.
        }
        return tree


def _xarray_names(names: Iterable[str]) -> dict[str, str]:
    """xarray reads a slash or a name of dots as a path, and ArviZ takes two names for itself."""
    found = {name: name for name in names}
    reserved = {"chain", "draw", "", ".", ".."}
    for name in found:
        if "/" in name or name in reserved:
            new = name.replace("/", "_")
            while new in reserved or new in found.values():
                new += "_"
            found[name] = new
    return found
