"""From raw draws to draws with a given spread and t tails."""

import numpy as np
from scipy.special import chdtri, ndtr, ndtri

from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.calibration.spread import LEAN, MAX_LEAN, Spread
from wlbviz.stats.linalg import qr_r

FAR = 4
"""A draw counts towards a covariance as if it lay at most this many SDs out."""
_GOLDEN = (np.sqrt(5) - 1) / 2
_KNOTS = np.linspace(-5.5, 5.5, 89)


def standard_errors(deviations: Matrix) -> Vector:
    """The draws' own, with no say for a few wild ones."""
    return np.linalg.norm(_mean_and_root(deviations)[1], axis=0)


def stretched(deviations: Matrix, spread: Spread, rng: np.random.Generator) -> Matrix:
    """The draws' `deviations` from the fit (m × p), with that spread. They keep their shape."""
    if spread.root is not None:
        # No weight moves a fit off a row that it passes through. This gives the map a foothold.
        noise = rng.standard_normal((len(deviations), spread.root.shape[1]))
        deviations = deviations + 1e-4 * noise @ spread.scaled_root.T
    mean, root = _mean_and_root(deviations)
    if spread.shift is not None:
        deviations = deviations - mean
    if spread.root is not None:
        mixing = _mixing(root, spread.scaled_root)
        deviations, root = deviations @ mixing, root @ mixing
    errors = np.linalg.norm(root, axis=0)
    scores = deviations / np.where(errors > 0, errors, 1)
    scores *= _t_factors(scores, spread.df, rng)
    skewness = np.where(scores < 0, spread.skewness[0], spread.skewness[1])
    scores *= 1 + LEAN * skewness * np.minimum(np.abs(scores), MAX_LEAN)
    return scores * spread.errors + (0 if spread.shift is None else spread.shift)


def _mean_and_root(deviations: Matrix) -> tuple[Vector, Matrix]:
    """A far draw is drawn in as a whole, so that exact relations between its entries hold."""
    low, middle, high = np.quantile(deviations, [0.025, 0.5, 0.975], axis=0)
    sds = np.where(high > low, (high - low) / 3.92, np.inf)
    distances = (np.abs(deviations - middle) / sds).max(axis=1)
    shares = FAR / np.maximum(distances, FAR)
    mean = shares @ deviations / shares.sum()
    return mean, qr_r((deviations - mean) * shares[:, None]) / np.sqrt(len(deviations))


def _mixing(root: Matrix, target: Matrix) -> Matrix:
    """The map nearest to the identity that turns one covariance into another.

    Scaling each coefficient by itself would spoil a contrast, such as a fitted value at year 2020.
    """
    units = np.linalg.norm(root, axis=0)
    units = np.where(units > 0, units, 1)
    _, values, axes = np.linalg.svd(root / units, full_matrices=False)
    # With fewer clusters than coefficients, the draws hardly move in some directions.
    kept = values > 1e-13 * values[0]
    whiten, colour = axes[kept].T / values[kept], values[kept, None] * axes[kept]
    _, factors, turn = np.linalg.svd(target.T / units @ whiten, full_matrices=False)
    return (whiten / units[:, None]) @ (turn.T * factors) @ turn @ (colour * units)


def _t_factors(scores: Matrix, df: Vector, rng: np.random.Generator) -> Matrix:
    """√(df ÷ χ²), at one quantile of χ² for each draw, so that its entries move together.

    The quantiles are spread evenly along the draws' distance from the fit, and so add little noise.
    """
    ranks = np.argsort(np.argsort(np.einsum("mp,mp->m", scores, scores), kind="stable"))
    levels = ndtri((rng.random() + _GOLDEN * ranks) % 1)
    logs = np.log(df[:, None] / chdtri(df[:, None], ndtr(_KNOTS))) / 2
    return np.exp([np.interp(levels, _KNOTS, row) for row in logs]).T
