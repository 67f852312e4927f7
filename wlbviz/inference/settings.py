"""What the WLB is asked to do with a problem."""

from dataclasses import dataclass

import numpy as np

from wlbviz.stats.streams import stream

WLB_METHODS = ("wlb", "sir", "adaptive", "exact")
"""The answers that can be asked for."""
USER_METHODS = ("wlb", "calibrated", "sir", "adaptive", "exact")
"""Those of a user's own model."""
DEFAULT_LEVEL = 0.95


@dataclass(frozen=True)
class Settings:
    alpha: float = 1.0
    draws: int = 5000
    resamples: int = 10_000
    seed: int = 1
    methods: tuple[str, ...] = WLB_METHODS
    level: float = DEFAULT_LEVEL
    """The probability in each reported interval."""

    def rng(self, purpose: str, *index: int) -> np.random.Generator:
        return stream(self.seed, purpose, *index)
