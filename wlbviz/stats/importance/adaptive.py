"""Adaptive importance sampling (after West 1992), started from the WLB draws.

SIR scores each draw under a kernel estimate built from those same draws, which caps its
weight and gives no mass to regions that the draws missed. Here every round draws fresh points
from a proposal whose density is exact, so the weights are honest.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from wlbviz.progress import report
from wlbviz.stats.arrays import LogDensity, Matrix, Vector
from wlbviz.stats.importance import lattice
from wlbviz.stats.importance.diagnostics import effective_size
from wlbviz.stats.importance.proposals import (
    DefensiveMixture,
    KernelMixture,
    Proposal,
    StudentT,
    fit_student_t,
)
from wlbviz.stats.importance.sir import ImportanceSample, normalise, resample
from wlbviz.stats.linalg import cholesky, mean_and_cholesky, qr_r
from wlbviz.stats.optimize.curvature import refined_normal
from wlbviz.stats.transforms import Transform, on_free_scale

KERNELS = 128
KERNEL_DIMENSION = 8
"""The most parameters for which kernels are tried."""
PILOT = 1500
"""Points in a round that only tunes the proposal."""
ROUNDS = 10
TARGET_SHARE = 0.4
"""The effective share of a pilot round at which tuning stops."""
WIDENING = 1.5
"""The scale of a proposal's defensive part, over that of the whole."""
HIGH_DIMENSION = 20
"""Above this many parameters, tuning is so costly that the normal approximation goes first."""

Builder = Callable[[ImportanceSample, Vector, Matrix], DefensiveMixture]
Laplace = tuple[Vector, Matrix | None]
"""The mode with its covariance."""


@dataclass(frozen=True)
class AdaptiveSample(ImportanceSample):
    """The last round's points and weights, and the effective share of every round."""

    shares: tuple[float, ...] = ()
    replicates: int | None = None
    """Point k belongs to independent replicate k mod this. None if every point is independent."""


@dataclass(frozen=True)
class Tuned:
    """A proposal for a posterior on one free scale, and the effective share of each pilot round."""

    proposal: DefensiveMixture
    target: LogDensity
    transform: Transform
    shares: tuple[float, ...]

    def sample(self, size: int, rng: np.random.Generator) -> AdaptiveSample | None:
        """Fresh weighted points, on the parameters' own scale."""
        if self.proposal.wide.centre.size <= lattice.MAX_DIMENSION:
            points = self.proposal.place(lattice.shifted_lattices(size, rng))
            replicates = lattice.REPLICATES
        else:
            points, replicates = self.proposal.draw(size, rng), None
        final = _weighted(points, self.proposal, self.target)
        if final is None:
            return None
        # Far-flung points can overflow on the way back. They have no weight, so any value will do.
        final.points[final.weights == 0] = final.points[np.argmax(final.weights)]
        shares = (*self.shares, effective_size(final.weights) / size)
        points = self.transform.constrain(final.points)
        return AdaptiveSample(points, final.weights, shares, replicates)

    def starts(self, count: int, rng: np.random.Generator) -> Matrix | None:
        """Points on the free scale, near enough to the posterior for chains to set out from."""
        drawn = _draw_weighted(self.proposal, self.target, PILOT, rng)
        if drawn is None:
            return None
        return drawn.points[resample(_tempered(drawn.weights, count), count, rng)]


def adapt(
    draws: Matrix,
    log_posterior: LogDensity,
    transform: Transform,
    *,
    size: int,
    rng: np.random.Generator,
    laplace: Laplace | None = None,
) -> AdaptiveSample | None:
    """`size` weighted points from the posterior; None if no proposal ever touches it."""
    tuned = tune(draws, log_posterior, transform, rng=rng, laplace=laplace)
    return tuned.sample(size, rng) if tuned else None


def tune(
    draws: Matrix,
    log_posterior: LogDensity,
    transform: Transform,
    *,
    rng: np.random.Generator,
    laplace: Laplace | None = None,
    is_concave: bool = False,
    heavy_tails: bool = False,
) -> Tuned | None:
    """The best proposal that a few pilot rounds can find; None if none touches the posterior.

    `laplace` is a second start, for when the draws are a poor one. It goes first if the log density
    `is_concave`, since no other mode can be missed, and in many dimensions it is then the only
    one. `heavy_tails` fits the t's degrees of freedom too, which takes longer.
    """
    target = on_free_scale(log_posterior, transform)
    start = _starting_cloud(transform.unconstrain(draws), rng)
    d = draws.shape[1]
    # Kernels follow curved ridges and several modes, but one t does better in many dimensions.
    builders: list[Builder] = []
    if heavy_tails:
        builders.append(_fitted_t)
    elif d > 2:
        builders.append(_student_t)
    if d <= KERNEL_DIMENSION:
        builders.append(_kernels)
    attempts = [partial(_tune, build, start, target, rng) for build in builders]
    normal_only = is_concave and d > HIGH_DIMENSION
    normal = partial(_tune_normal, laplace, transform, start, target, rng, further=not normal_only)
    if d > HIGH_DIMENSION:
        attempts, enough = [normal, *attempts], TARGET_SHARE / 4
    elif is_concave and d > KERNEL_DIMENSION:
        attempts, enough = [normal, *attempts], 0.7
    else:
        attempts, enough = [*attempts, normal], TARGET_SHARE
    proposal: DefensiveMixture | None = None
    shares = [0.0]
    for attempt in [normal] if normal_only else attempts:
        candidate, trial = attempt()
        if trial[-1] > shares[-1]:
            proposal, shares = candidate, trial
        if shares[-1] >= enough:
            break
    return Tuned(proposal, target, transform, tuple(shares)) if proposal else None


def _starting_cloud(z: Matrix, rng: np.random.Generator) -> ImportanceSample:
    """The interior draws, or a diffuse cloud when those are too few or have no spread."""
    d = z.shape[1]
    z = z[np.isfinite(z).all(axis=1)][:20_000]
    if len(z) <= d or mean_and_cholesky(z)[1] is None:
        centre = z[0] if len(z) else np.zeros(d)
        z = centre + rng.standard_normal((PILOT, d)) * np.maximum(np.abs(centre) / 10, 2)
    return ImportanceSample(z, np.full(len(z), 1 / len(z)))


def _tune(
    build: Builder, cloud: ImportanceSample, target: LogDensity, rng: np.random.Generator
) -> tuple[DefensiveMixture | None, list[float]]:
    """Alternate between building a proposal on a cloud and drawing the next cloud from it."""
    d = cloud.points.shape[1]
    size = max(PILOT, 150 * d)
    # Kernels need a second round to reach the tails; one t that fits well does not.
    at_once = 0.7 if build is _student_t else np.inf
    proposal = None
    shares: list[float] = []
    for _ in range(ROUNDS + 1):
        report("Correcting", len(shares) / ROUNDS)
        centre, lower = mean_and_cholesky(cloud.points, cloud.weights)
        if lower is None:
            break
        proposal = build(cloud, centre, lower)
        enough = at_once if len(shares) == 1 else TARGET_SHARE
        if len(shares) == ROUNDS or (shares and shares[-1] >= enough):
            break
        if (drawn := _draw_weighted(proposal, target, size, rng)) is None:
            break
        shares.append(effective_size(drawn.weights) / size)
        cloud = ImportanceSample(drawn.points, _tempered(drawn.weights, max(30, 10 * d)))
    return proposal, shares or [0.0]


def _tune_normal(
    laplace: Laplace | None,
    transform: Transform,
    cloud: ImportanceSample,
    target: LogDensity,
    rng: np.random.Generator,
    *,
    further: bool,
) -> tuple[DefensiveMixture | None, list[float]]:
    """Try a normal approximation, and tune `further` from it if it falls short."""
    normal = _to_free_scale(*laplace, transform) if laplace else None
    normal = normal or _rescaled(cloud, target)
    if normal is None:
        return None, [0.0]
    best: DefensiveMixture | None = None
    share, d = 0.0, normal[0].size
    # A prior, or overdispersed draws, can leave the first approximation far from the posterior.
    for refinements in range(4):
        if refinements and (normal := refined_normal(target, *normal)) is None:
            break
        proposal = _student_t(cloud, *normal)
        drawn = _draw_weighted(proposal, target, PILOT, rng)
        found = effective_size(drawn.weights) / PILOT if drawn else 0.0
        if found > share:
            best, share = proposal, found
        elif share * PILOT > 30:
            break
        if share >= TARGET_SHARE:
            return best, [share]
    if best is None or not further:
        return best, [share]
    if (drawn := _draw_weighted(best, target, max(PILOT, 150 * d), rng)) is None:
        return best, [share]
    cloud = ImportanceSample(drawn.points, _tempered(drawn.weights, max(30, 10 * d)))
    tuned, shares = _tune(_student_t, cloud, target, rng)
    return (tuned, [share, *shares]) if shares[-1] > share else (best, [share])


def _to_free_scale(
    mode: Vector, covariance: Matrix | None, transform: Transform
) -> tuple[Vector, Matrix] | None:
    """A normal approximation's centre and Cholesky factor on the free scale."""
    if covariance is None or (lower := cholesky(covariance)) is None:
        return None
    with np.errstate(invalid="ignore"):
        root = 5 * (
            transform.unconstrain(mode + lower.T / 10) - transform.unconstrain(mode - lower.T / 10)
        )
    if not np.isfinite(root).all():
        return None
    lower = qr_r(root).T
    return (transform.unconstrain(mode[None])[0], lower) if np.diag(lower).all() else None


def _rescaled(cloud: ImportanceSample, target: LogDensity) -> tuple[Vector, Matrix] | None:
    """The draws' own shape, sized so that the log density falls by d/2 on average."""
    centre, lower = mean_and_cholesky(cloud.points)
    if lower is None:
        return None
    offsets = cloud.points[:100] - centre
    values = target(centre + np.vstack([0 * centre, offsets, -offsets]))
    if not np.isfinite(values).all():
        return None
    drop = values[0] - values[1:].mean()
    return (centre, lower * np.sqrt(centre.size / 2 / drop)) if drop > 0 else None


def _draw_weighted(
    proposal: Proposal, target: LogDensity, size: int, rng: np.random.Generator
) -> ImportanceSample | None:
    return _weighted(proposal.draw(size, rng), proposal, target)


def _weighted(points: Matrix, proposal: Proposal, target: LogDensity) -> ImportanceSample | None:
    weights = normalise(target(points) - proposal.log_density(points))
    return None if weights is None else ImportanceSample(points, weights)


def _tempered(weights: Vector, least: int) -> Vector:
    """Flatten the weights until enough points count for a covariance to be estimated."""
    if effective_size(weights) < least:
        # Ranks stand in for weights, most of which may have underflowed to zero.
        best = np.argsort(weights)[-least:]
        floor = np.zeros_like(weights)
        floor[best] = weights[best] > 0
        weights = (weights + 3 * floor / floor.sum()) / 4
    return weights


def _kernels(cloud: ImportanceSample, centre: Vector, lower: Matrix) -> DefensiveMixture:
    evenly = (np.arange(KERNELS) + 0.5) / KERNELS
    # In order, the kernels cover the cloud evenly, and near uniforms choose near kernels.
    order = np.argsort(cloud.points[:, 0])
    centres = cloud.points[order[np.searchsorted(np.cumsum(cloud.weights[order]), evenly)]]
    bandwidth = 0.7 * KERNELS ** (-1 / (centre.size + 4))
    return DefensiveMixture(
        KernelMixture(centres, lower * bandwidth), StudentT(centre, lower * WIDENING, 3), 0.25
    )


def _student_t(_: ImportanceSample, centre: Vector, lower: Matrix) -> DefensiveMixture:
    main = StudentT(centre, lower, max(8, 2 * centre.size))
    return DefensiveMixture(main, StudentT(centre, lower * WIDENING, 3), 0.1)


def _fitted_t(cloud: ImportanceSample, centre: Vector, lower: Matrix) -> DefensiveMixture:
    main = fit_student_t(cloud.points, cloud.weights) or StudentT(centre, lower, 3)
    wide = StudentT(main.centre, main.lower * WIDENING, min(main.df / 2, 3))
    return DefensiveMixture(main, wide, 0.2)
