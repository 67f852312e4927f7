"""The weighted likelihood bootstrap itself: draw weights, fit, repeat."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from wlbviz.progress import report
from wlbviz.stats.arrays import Mask, Matrix
from wlbviz.stats.streams import stream
from wlbviz.stats.weights import Scheme


@dataclass(frozen=True)
class Fits:
    """Maximisers (draws × p), and which of them converged."""

    estimates: Matrix
    converged: Mask

    @property
    def failed(self) -> int:
        return int(np.count_nonzero(~self.converged))

    @property
    def kept(self) -> Matrix:
        return self.estimates[self.converged]


def weight_chunks(scheme: Scheme, n: int, draws: int, seed: int) -> Iterator[Matrix]:
    """The weight matrix, a chunk of rows at a time.

    Each chunk has its own stream and a size set by n alone, so more draws extend the same rows.
    """
    step = int(np.clip(2**19 // n, 16, 8192))
    for chunk, start in enumerate(range(0, draws, step)):
        report("Fitting", start / draws)
        yield scheme(stream(seed, "weights", chunk), min(step, draws - start), n)


def bootstrap(
    fit: Callable[[Matrix], Fits], scheme: Scheme, n: int, *, draws: int, seed: int
) -> Fits:
    """Fit `draws` random weightings of n observations."""
    parts = [fit(weights) for weights in weight_chunks(scheme, n, draws, seed)]
    estimates = np.concatenate([part.estimates for part in parts])
    converged = np.concatenate([part.converged for part in parts])
    return Fits(estimates, converged & np.isfinite(estimates).all(axis=1))
