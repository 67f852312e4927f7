"""A sample of a posterior from draws that lie near it, by the cheapest method that works.

Importance sampling comes first. If its weights are uneven it is tried on other scales and with
heavier tails. If they stay uneven, Markov chains move the points instead of weighting them.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import ceil
from typing import Protocol

import numpy as np

from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.importance.adaptive import (
    HIGH_DIMENSION,
    PILOT,
    WIDENING,
    AdaptiveSample,
    Tuned,
    tune,
)
from wlbviz.stats.importance.diagnostics import effective_size, pareto_k
from wlbviz.stats.importance.proposals import StudentT
from wlbviz.stats.mcmc.chains import Chains
from wlbviz.stats.mcmc.moves import Gradient
from wlbviz.stats.mcmc.tuning import MAX_R_HAT, tuned_runs
from wlbviz.stats.transforms import Bounds, SignedLog, Transform

GOOD_SHARE = 0.5
"""The effective share at which the first attempt is the only one."""
USABLE_SHARE = 0.3
"""A first attempt below this shows that the posterior is hard."""
RESCUE_SHARE = 0.75
"""What another scale must then reach to spare the chains. Less can hide a missed ridge."""
HEAVY_WEIGHT = 0.004
"""A point with less of the weight than this cannot move an interval's end far."""
NEGLIGIBLE_WEIGHT = 1e-3
"""Points with under this share of the mean weight hold less than that of the posterior in all."""
MAX_GROWTH = 30
"""Points that spread over this many standard errors have run away from the fit."""
CHAINS = 100
MIN_STEPS = 50
"""States of each chain from which R̂ is found, however few are wanted."""


class Posterior(Protocol):
    """What the samplers ask of a model."""

    bounds: Bounds

    @property
    def mode(self) -> Vector: ...

    @property
    def covariance(self) -> Matrix | None: ...

    def log_posterior(self, theta: Matrix) -> Vector: ...

    def likelihood_gradient(self, theta: Matrix) -> Matrix | None: ...

    def prior_gradient(self, theta: Matrix) -> Matrix: ...

    def ridge_transform(self) -> Transform | None: ...

    def sampling_scale(self) -> Transform | None: ...


@dataclass(frozen=True, kw_only=True)
class MovedSample(AdaptiveSample):
    """States of Markov chains, equally weighted. Each chain is a replicate."""

    r_hat: float
    """That of the worst parameter."""


@dataclass(frozen=True)
class RunawaySample(AdaptiveSample):
    """The first attempt of a search that ran far from the fit, as on an improper posterior."""


@dataclass(frozen=True)
class _Attempt:
    tuned: Tuned
    sample: AdaptiveSample

    @property
    def share(self) -> float:
        return self.sample.shares[-1]

    def reaches(self, share: float) -> bool:
        """Whether so many of the points are effective, with no sign of a tail that they miss."""
        weights = self.sample.weights
        if self.share < share:
            return False
        is_light = weights.max() <= max(HEAVY_WEIGHT, 20 / weights.size)
        return is_light or (pareto_k(weights) or 0) < 0.5


def sample_posterior(
    draws: Matrix, posterior: Posterior, *, size: int, rng: np.random.Generator
) -> AdaptiveSample | None:
    """`size` points from the posterior; None if no proposal ever touches it."""
    # However long the tuning takes, the last sample starts from the same random numbers.
    last, moves = rng.spawn(2)
    gradient = _gradient(posterior)
    attempts = []
    for tuned in _proposals(draws, posterior, rng, has_gradient=gradient is not None):
        # A small sample could not judge itself.
        if tuned and (sample := tuned.sample(max(size, PILOT), last)):
            attempts.append(_Attempt(tuned, sample))
            if attempts[-1].reaches(GOOD_SHARE if len(attempts) == 1 else RESCUE_SHARE):
                break
    if not attempts:
        return None

    first = attempts[0]
    best = max(attempts, key=lambda attempt: (attempt.reaches(USABLE_SHARE), attempt.share))
    has_run_away = partial(_has_run_away, draws, posterior)
    found = best.sample
    if not (first.reaches(USABLE_SHARE) or best.reaches(RESCUE_SHARE)):
        moved = _moved((first if gradient else best).tuned, gradient, has_run_away, size, moves)
        # In many dimensions chains may be merely slow, and light-tailed weights then stand.
        has_fallback = draws.shape[1] > HIGH_DIMENSION and best.reaches(USABLE_SHARE / 3)
        if moved and (moved.r_hat <= MAX_R_HAT or not has_fallback):
            found = moved
    # Along a model's own ridge, a scale parameter may rightly span many powers of ten.
    is_plain = isinstance(best.tuned.transform, Bounds | SignedLog)
    if (is_plain or isinstance(found, MovedSample)) and has_run_away(found.points):
        found = RunawaySample(**vars(first.sample))
    elif posterior.sampling_scale():
        found = _trimmed(found)
    return _shortened(found, size)


def _proposals(
    draws: Matrix, posterior: Posterior, rng: np.random.Generator, *, has_gradient: bool
) -> Iterator[Tuned | None]:
    """Cheapest first. Each is tuned only when it is asked for."""
    density, bounds = posterior.log_posterior, posterior.bounds
    laplace, high = (posterior.mode, posterior.covariance), draws.shape[1] > HIGH_DIMENSION
    if scale := posterior.sampling_scale():
        # Even weights on another scale would prove nothing, so no other is tried.
        yield tune(draws, density, scale, rng=rng, laplace=laplace)
        if not high:
            yield tune(draws, density, scale, rng=rng, laplace=laplace, heavy_tails=True)
        return
    yield tune(draws, density, bounds, rng=rng, laplace=laplace, is_concave=has_gradient)
    if high:
        return  # Here chains cost less than more tuning does.
    if ridge := posterior.ridge_transform():
        yield tune(draws, density, ridge, rng=rng, laplace=laplace, heavy_tails=True)
    yield tune(draws, density, bounds, rng=rng, laplace=laplace, heavy_tails=True)
    if not has_gradient and (logged := SignedLog.suggested(bounds, draws)):
        yield tune(draws, density, logged, rng=rng, laplace=laplace, heavy_tails=True)


def _gradient(posterior: Posterior) -> Gradient | None:
    if posterior.likelihood_gradient(posterior.mode[None]) is None:
        return None
    return lambda theta: posterior.likelihood_gradient(theta) + posterior.prior_gradient(theta)


def _has_run_away(draws: Matrix, posterior: Posterior, points: Matrix) -> bool:
    """Whether some parameter has spread far beyond both the draws and its standard error."""

    def spread(rows: Matrix) -> Vector:
        ordered = np.sort(rows[-500:], axis=0)
        return (ordered[5 * len(ordered) // 6] - ordered[len(ordered) // 6]) / 2

    if posterior.covariance is None:
        return False  # Draws that pile up on a boundary give no scale to judge by.
    usual = np.maximum(spread(draws), np.sqrt(np.diag(posterior.covariance)))
    return bool((spread(points) > MAX_GROWTH * usual).any())


def _moved(
    tuned: Tuned,
    gradient: Gradient | None,
    has_run_away: Callable[[Matrix], bool],
    size: int,
    rng: np.random.Generator,
) -> MovedSample | None:
    starts = tuned.starts(CHAINS, rng)
    if starts is None:
        return None
    wide, kept = tuned.proposal.wide, ceil(size / CHAINS)
    thin = ceil(MIN_STEPS / kept)
    shape = StudentT(wide.centre, wide.lower / WIDENING, 8)
    for chains in tuned_runs(
        tuned.target, starts, shape, steps=kept * thin, rng=rng, gradient=gradient
    ):
        # They are judged on the scale on which they are reported.
        natural = Chains(tuned.transform.constrain(chains.points).reshape(chains.states.shape))
        if has_run_away(natural.points):
            break
    scores = natural.normal_scores()
    share = min(float(scores.effective_size.min()) / size, 1)
    return MovedSample(
        Chains(natural.states[thin - 1 :: thin]).points[:size],
        np.full(size, 1 / size),
        (*tuned.shares, share),
        CHAINS,
        r_hat=float(scores.r_hat.max()),
    )


def _trimmed(sample: AdaptiveSample) -> AdaptiveSample:
    """Without the points of no account that lie so far along a ridge that exp() overflows."""
    is_kept = sample.weights > NEGLIGIBLE_WEIGHT / sample.weights.size
    points = np.where(is_kept[:, None], sample.points, sample.points[sample.weights.argmax()])
    weights = sample.weights * is_kept
    return replace(sample, points=points, weights=weights / weights.sum())


def _shortened(sample: AdaptiveSample, size: int) -> AdaptiveSample | None:
    if size == sample.weights.size:
        return sample
    total = sample.weights[:size].sum()
    if not total:
        return None
    weights = sample.weights[:size] / total
    shares = (*sample.shares[:-1], effective_size(weights) / size)
    return replace(sample, points=sample.points[:size], weights=weights, shares=shares)
