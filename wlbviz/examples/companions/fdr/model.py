"""Polynomial Poisson regression on binned z-values, and its false discovery rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from wlbviz.errors import InputError
from wlbviz.examples.companions.fdr.bins import Bins
from wlbviz.models.poisson import Poisson
from wlbviz.stats.arrays import BLOCK, Matrix, Vector, in_blocks
from wlbviz.stats.goodness_of_fit import DevianceTest, deviance_test
from wlbviz.stats.optimize.newton import minimize
from wlbviz.stats.parametric.accuracy import DATA_SETS, ExternalAccuracy, bootstrap_after_bootstrap

MIN_FITS = 10
EMPTY_TAIL = 1e-6
"""A fit that expects fewer genes than this above z has no finite rate, and counts as failed."""


@dataclass(frozen=True)
class Replications:
    """Parametric bootstrap fits that converged."""

    coefficients: Matrix
    log_weights: Vector
    """The deviance differences."""
    rates: Vector
    choices: Vector
    """Which of the rival models has the least AIC, if there were any."""


class ZDensity:
    """Counts whose log means are a polynomial in z (Efron 2012, §5)."""

    def __init__(self, bins: Bins, degree: int) -> None:
        self.bins, self.degree = bins, degree
        scaled = np.linspace(-1, 1, bins.centres.size)
        self.design = np.polynomial.legendre.legvander(scaled, degree)
        try:
            model = Poisson(self.design, bins.counts)
            self.mle, self.means = model.mle, model.fitted
        except InputError:
            raise InputError(
                f"A polynomial of degree {degree} cannot be fitted to these bins. "
                "Leave out long runs of empty bins at the ends."
            ) from None
        self.deviance = model.deviance
        self.aic = self.deviance + 2 * (degree + 1)

    def goodness_of_fit(self) -> DevianceTest:
        return deviance_test(
            self.bins.counts,
            self.means,
            self.means.size - self.degree - 1,
            lambda rng, size: rng.poisson(self.means, (size, self.means.size)).astype(float),
            lambda tables: np.exp(refit(self.design, tables, self.mle) @ self.design.T),
        )

    def fdr(self, means: Matrix, z: float) -> Vector:
        """The standard normal's tail above z over that of each row of means."""
        return ndtr(-z) * means.sum(axis=-1) / np.maximum(means @ self.bins.above(z), EMPTY_TAIL)

    def acceleration(self, z: float) -> float:
        """BCa's a: a sixth of the skewness of the rate's linear approximation in the counts."""
        tail = self.means * self.bins.above(z)
        # The derivative of the log rate in each log mean, at the MLE.
        gradient = self.means / self.means.sum() - tail / tail.sum()
        design, means = self.design, self.means
        influence = design @ np.linalg.solve(design.T * means @ design, gradient @ design)
        return float(means @ influence**3 / (6 * (means @ influence**2) ** 1.5))

    def replicate(
        self, z: float, draws: int, rng: np.random.Generator, rivals: Sequence["ZDensity"] = ()
    ) -> Replications:
        """Refit counts simulated from this model. With rivals, also choose among them by AIC."""
        step = 4 * BLOCK // self.means.size
        sizes = [min(step, draws - start) for start in range(0, draws, step)]
        parts = [self._batch(z, size, rng, rivals) for size in sizes]
        found = Replications(*map(np.concatenate, zip(*parts, strict=True)))
        if found.rates.size < MIN_FITS:
            raise InputError(
                f"Only {found.rates.size} of {draws:,} bootstrap fits of degree {self.degree} "
                f"converged, and {MIN_FITS} are needed. Use more draws or fuller bins."
            )
        return found

    def _batch(
        self, z: float, size: int, rng: np.random.Generator, rivals: Sequence["ZDensity"]
    ) -> list[Matrix]:
        counts = rng.poisson(self.means, (size, self.means.size)).astype(float)
        fits = {m: refit(m.design, counts, m.mle) for m in {self, *rivals}}
        scores = np.zeros((size, len(rivals) or 1))
        for place, rival in enumerate(rivals):
            eta = fits[rival] @ rival.design.T
            scores[:, place] = 2 * (np.exp(eta) - counts * eta).sum(axis=1) + 2 * rival.degree
        eta = fits[self] @ self.design.T
        delta = deviance_difference(eta, self.design @ self.mle)
        means = np.exp(eta)
        kept = np.isfinite(delta + scores.sum(axis=1)) & (means @ self.bins.above(z) > EMPTY_TAIL)
        columns = (fits[self], delta, self.fdr(means, z), scores.argmin(axis=1))
        return [column[kept] for column in columns]

    def external(
        self, found: Replications, values: Matrix, rng: np.random.Generator
    ) -> ExternalAccuracy:
        """The posterior means of `values` for new histograms from this model."""
        counts = rng.poisson(self.means, (DATA_SETS, self.means.size))
        shifts = (counts - self.bins.counts) @ self.design
        moves = (found.coefficients - self.mle).T
        return bootstrap_after_bootstrap(values, found.log_weights, lambda s: s @ moves, shifts)


def refit(design: Matrix, counts: Matrix, start: Vector) -> Matrix:
    """The MLE for each row of counts, from a nearby `start`; NaN where the fit fails."""
    p = start.size
    # In these coordinates the information at the start is the identity.
    triangle = np.linalg.qr(design * np.exp(design @ start / 2)[:, None], mode="r")
    basis = np.linalg.inv(triangle)
    rows = design @ basis
    products = (rows[:, :, None] * rows[:, None, :]).reshape(len(rows), -1).T

    def objective(z: Matrix, xy: Matrix) -> tuple[Vector, Matrix, Matrix]:
        means = np.exp(rows @ z)
        value = means.sum(axis=0) - (xy * z).sum(axis=0)
        return value, rows.T @ means - xy, (products @ means).reshape(p, p, -1)

    def block(y: Matrix) -> Matrix:
        data = [rows.T @ y.T]
        fits = minimize(objective, data, start=triangle @ start, scale=np.ones(p), xtol=1e-4)
        return fits.estimates @ basis.T

    return in_blocks(block, counts, len(design), "Fitting")


def deviance_difference(eta: Matrix, fitted: Vector) -> Vector:
    """Δ, the log weight under Jeffreys's prior, for rows of log means and the MLE's log means."""
    means, centre = np.exp(eta), np.exp(fitted)
    return ((eta - fitted) * (means + centre) - 2 * (means - centre)).sum(axis=1)
