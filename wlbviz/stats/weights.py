"""Distributions for the random weights."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from wlbviz.stats.arrays import Matrix


class Scheme(Protocol):
    """Draws weight vectors. Asking for more rows must leave the first ones as they were."""

    def __call__(self, rng: np.random.Generator, rows: int, n: int) -> Matrix: ...


@dataclass(frozen=True)
class Powered:
    """Y^α with Y exponential (Newton and Raftery 1994, §2); α = 1 is the uniform Dirichlet."""

    alpha: float = 1.0

    def __call__(self, rng: np.random.Generator, rows: int, n: int) -> Matrix:
        # No underflow: a double-precision Y exceeds 1e-20, so Y⁴ exceeds 1e-80.
        weights = rng.standard_exponential((rows, n))
        if self.alpha != 1:
            np.log(weights, out=weights)
            weights *= self.alpha
            np.exp(weights, out=weights)
        return weights
