"""The weighted likelihood bootstrap itself: draw weights, fit, repeat."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from wlbviz.parallel.dispatch import distribute
from wlbviz.progress import report
from wlbviz.stats.arrays import Mask, Matrix, Vector
from wlbviz.stats.streams import stream
from wlbviz.stats.weights.schemes import WeightScheme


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


@dataclass(frozen=True)
class Divisible:
    """A fit so slow that workers should share even one chunk of weights.

    Cutting the weights at any multiple of `batch_size` rows must leave its answers as they were.
    """

    fit: Callable[[Matrix], Fits]
    batch_size: int

    def __call__(self, weights: Matrix) -> Fits:
        return self.fit(weights)


def _chunk_rows(n: int) -> int:
    return int(np.clip(2**19 // n, 16, 8192))


def weight_chunks(
    scheme: WeightScheme, n: int, draws: int, seed: int, start: int = 0
) -> Iterator[Matrix]:
    """The weight matrix from row `start` on, a chunk of rows at a time.

    Each chunk has its own stream and a size set by n alone, so more draws extend the same rows.
    """
    step = _chunk_rows(n)
    for first in range(start - start % step, draws, step):
        report("Fitting", first / draws)
        rng = stream(seed, "weights", first // step)
        yield scheme(rng, min(step, draws - first), n)[max(start - first, 0) :]


def weights_at(scheme: WeightScheme, n: int, index: int, seed: int) -> Vector:
    """One row of that matrix, counting from 0. Only the chunk that holds it is generated."""
    return next(weight_chunks(scheme, n, index + 1, seed, index))[0].copy()


def bootstrap(
    fit: Callable[..., Fits],
    scheme: WeightScheme,
    n: int,
    *,
    draws: int,
    seed: int,
    centres: Matrix | None = None,
) -> Fits:
    """Fit `draws` random weightings of n observations, on the executor in force if any.

    A penalised fit is also given its draws' rows of `centres`.
    """
    step = _chunk_rows(n)
    # A batched fit's last bits depend on its batch, so a piece is a whole chunk as a rule.
    batch_size = fit.batch_size if isinstance(fit, Divisible) else step
    per_chunk = math.ceil(step / batch_size)

    def job(start: int, stop: int) -> list[Fits]:
        first, end = (
            min(k // per_chunk * step + k % per_chunk * batch_size, draws) for k in (start, stop)
        )
        chunks = [weight_chunks(scheme, n, end, seed, first)]
        if centres is not None:
            chunks.append(centres[k : k + step] for k in range(first, end, step))
        # Unlike a loop, `map` frees each chunk in time for the next to reuse its memory.
        return list(map(fit, *chunks))

    pieces = draws // step * per_chunk + math.ceil(draws % step / batch_size)
    parts = distribute(job, pieces, "Fitting")
    estimates = np.concatenate([part.estimates for part in parts])
    converged = np.concatenate([part.converged for part in parts])
    return Fits(estimates, converged & np.isfinite(estimates).all(axis=1))
