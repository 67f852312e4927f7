"""Other places to start a search from, and the choice among the peaks that they reach."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wlbviz.stats.arrays import Matrix, Vector

EQUAL = 0.01
"""Peaks this close in log-likelihood are equally high."""
CLOSE = 3.0
"""A peak this many log units down has a twentieth of the likelihood, so it still competes."""
_SPREADS = (0.15, 0.4, 1.0, 2.5)


@dataclass(frozen=True)
class Peak:
    theta: Vector
    height: float
    """The log-likelihood, or the log posterior where priors enter the fit."""
    signature: Vector
    """What it says of each observation, scaled so that a distance of 1 is a standard error."""

    def differs_from(self, other: "Peak") -> bool:
        """Peaks that only swap labels or signs describe the data alike."""
        return bool(np.linalg.norm(self.signature - other.signature) > 1)


@dataclass(frozen=True)
class Search:
    best: Peak
    own: Peak | None
    """Where the given start leads, if to a peak at all. It is `best` unless that was bettered."""
    rival: Peak | None
    """The highest different fit, if it is close to `best` or above it."""


def scatter(centre: Vector, count: int, rng: np.random.Generator) -> Matrix:
    """Starts from near to far. Factors suit any units; a zero has none, so it moves by about 1."""
    spreads = np.resize(_SPREADS, count)[:, None]
    shifts = spreads * rng.standard_normal((count, centre.size))
    signs = np.where(rng.random(shifts.shape) < 0.1 * spreads, -1, 1)
    return np.where(centre == 0, shifts, signs * centre * np.exp(shifts))


def distance(theta: Matrix, start: Vector) -> Vector:
    """How unlike the start each row is, whatever the units. A change of sign counts most."""
    sizes = np.maximum(np.abs(theta) + np.abs(start), 1e-300)
    return (((theta - start) / sizes) ** 2).sum(axis=-1)


def choose(
    own: Peak | None,
    others: Sequence[Peak],
    start: Vector,
    *,
    margin: float = EQUAL,
    unsettled: Sequence[Peak] = (),
) -> Search:
    """The highest peak, or `own` if that is within `margin`. Among equals, the nearest to `start`.

    `unsettled` are points where a search gave up. They can be rivals, but not the answer.
    """
    peaks = [own, *others] if own else list(others)
    top = max(peak.height for peak in peaks)
    if own and own.height >= top - margin:
        best = own
    else:
        equals = [peak for peak in peaks if peak.height >= top - EQUAL]
        best = min(equals, key=lambda peak: float(distance(peak.theta, start)))
    rivals = [peak for peak in peaks if peak.height > best.height - CLOSE]
    rivals += [point for point in unsettled if point.height > best.height + EQUAL]
    different = filter(best.differs_from, rivals)
    return Search(best, own, max(different, key=lambda peak: peak.height, default=None))
