"""Nonlinear regression with normal errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.conditionally_linear import ConditionallyLinear
from wlbviz.models.groups import Groups
from wlbviz.models.least_squares import profile_variance
from wlbviz.models.smooth import NoMaximumError, Smooth
from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.linalg import cholesky, solve_each
from wlbviz.stats.optimize.curvature import laplace_covariance
from wlbviz.stats.optimize.newton import minimize
from wlbviz.stats.transforms import Bounds

REACH = 9
"""A positive parameter whose log moves further than this has drifted away."""


class DriftError(NoMaximumError):
    """The least-squares fit found no finite minimum."""


@dataclass(frozen=True)
class Curve:
    """A mean function with its derivatives.

    `evaluate(beta, x)` takes parameters (p × m) and covariates (q × points × 1). It returns the
    means (points × m) and one array of derivatives for each parameter.
    """

    evaluate: Callable[[Matrix, Matrix], tuple[Matrix, Sequence[Matrix]]]
    bounds: Sequence[tuple[float, float]]
    """Each parameter is real or positive."""

    def __call__(self, beta: Matrix, x: Matrix) -> Matrix:
        """Means (m × points) for rows of parameters, at rows of covariates."""
        with np.errstate(all="ignore"):
            return self.evaluate(beta.T, x.reshape(len(x), -1).T[:, :, None])[0].T


class NonlinearRegression(Smooth):
    """y = curve(β, x) + noise, with the prior 1/σ² integrated out.

    The prior on β is |VᵀV|^½, where V holds the curve's derivatives (Bates and Watts 1988),
    or flat when `invariant_prior` is off. A flat prior often leaves the posterior improper, so
    `window` can confine it to that many standard errors on each side of the MLE.
    A row and its weight can stand for several observations, by `counts`.
    """

    is_log_concave = False

    def __init__(
        self,
        curve: Curve,
        x: Matrix,
        y: Vector,
        start: Vector,
        *,
        invariant_prior: bool = True,
        window: float = np.inf,
        counts: Vector | None = None,
    ) -> None:
        self.curve, self.x, self.y, self.n = curve, x, y, y.size
        self.counts = np.ones(self.n) if counts is None else counts
        self._total = float(self.counts.sum())
        self.bounds, self.invariant_prior = Bounds(curve.bounds), invariant_prior
        self._start, self.window = start, window
        self._logged = np.array([low == 0 for low, _ in curve.bounds])
        self._groups, distinct = Groups.of_rows(x.reshape(self.n, -1))
        self._points = distinct.T[:, :, None]
        self._replicates, self._means = self._collapse(np.ones((1, self.n)))
        self._pure_error = float(self.counts @ (y - self._means[self._groups.member, 0]) ** 2)
        p = start.size
        each = 15 * p if self._groups.count < 5000 else 3 * p + p * p / 4
        self.cost = 1 + each * self._groups.count / self.n
        width = self._groups.count * p
        # One large problem at a time keeps NumPy's inner loops long.
        self.block_width = width // 8 + 1 if width < 20_000 else 2**20

    def _collapse(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        if self._total != self.n:
            weights = weights * self.counts
        totals = self._groups.total(weights)
        return totals, self._groups.total(weights, self.y) / np.maximum(totals, 1e-300)

    def _objective(
        self, z: Matrix, weights: Matrix, means: Matrix
    ) -> tuple[Vector, Matrix, Matrix]:
        """Half the weighted sum of squares, on the free scale."""
        beta = z.copy()
        beta[self._logged] = np.exp(z[self._logged])
        chain = np.where(self._logged[:, None], beta, 1)
        fitted, slopes = self.curve.evaluate(beta, self._points)
        residuals = fitted - means
        gradient, curvature = np.empty_like(z), np.empty((len(z), *z.shape))
        for j, slope in enumerate(slopes):
            weighted = weights * slope
            gradient[j] = np.einsum("gk,gk->k", weighted, residuals) * chain[j]
            for i in range(j + 1):
                cross = np.einsum("gk,gk->k", weighted, slopes[i]) * chain[i] * chain[j]
                curvature[i, j] = curvature[j, i] = cross
        return np.einsum("gk,gk,gk->k", weights, residuals, residuals) / 2, gradient, curvature

    @property
    def multiplicities(self) -> Vector:
        return self.counts

    def natural(self, z: Matrix) -> Matrix:
        return self.bounds.constrain(z)

    def working(self, theta: Matrix) -> Matrix:
        return self.bounds.unconstrain(theta)

    def chain_rule(self, z: Matrix, slopes: Matrix) -> Matrix:
        return slopes * np.where(self._logged, self.natural(z), 1)

    def start(self) -> Vector:
        return self.working(self._start[None])[0]

    def summarise(self, weights: Matrix) -> tuple[Matrix, Matrix, Vector]:
        """Each group's weight and weighted mean, and the sum of squares about those means."""
        totals, means = self._collapse(weights)
        about_usual = weights @ (self.counts * (self.y - self._means[self._groups.member, 0]) ** 2)
        return totals, means, about_usual - (totals * (means - self._means) ** 2).sum(axis=0)

    def derivatives(self, z: Matrix, *summaries: Matrix) -> tuple[Vector, Matrix, Matrix]:
        totals, means, pure_error = summaries
        half, gradient, curvature = self._objective(z, totals, means)
        return profile_variance(self._total, 2 * half + pure_error, gradient, curvature)

    def stand_at(self, z: Vector, posterior_root: Matrix) -> None:
        root = self._capped_root(z, posterior_root)
        self._optimum = z, np.linalg.norm(root, axis=1)
        root = self.chain_rule(z[None], root.T).T
        self.covariance = root @ root.T

    def _full_objective(
        self, z: Matrix, weights: Matrix, means: Matrix
    ) -> tuple[Vector, Matrix, Matrix]:
        """The same with the true Hessian, or a damped Gauss–Newton one where that is indefinite."""
        p, count = z.shape
        steps = 1e-6 * np.minimum(self._optimum[1], np.where(self._logged, 1, np.inf))
        shifted = z[:, None] + np.column_stack([np.zeros(p), np.diag(steps)])[:, :, None]
        values, gradients, curvatures = self._objective(
            shifted.reshape(p, -1), np.tile(weights, p + 1), np.tile(means, p + 1)
        )
        gradient, damped = gradients[:, :count], curvatures[:, :, :count]
        hessian = (gradients[:, count:].reshape(p, p, count) - gradient[:, None]) / steps[:, None]
        damped[range(p), range(p)] += np.abs(gradient) * self._logged[:, None]
        usable = np.isfinite(solve_each(hessian, gradient)[0])
        return values[:count], gradient, np.where(usable, hessian, damped)

    @lazy
    def _optimum(self) -> tuple[Vector, Vector]:
        """The least-squares estimate and its standard errors, on the free scale."""
        from scipy.optimize import least_squares

        root = np.sqrt(self.counts / self.counts.mean())

        def residuals(z: Vector) -> Vector:
            return root * (self.curve(self.bounds.constrain(z[None]), self.x)[0] - self.y)

        def slopes(z: Vector) -> Matrix:
            beta = self.bounds.constrain(z[None])[0]
            found = self.curve.evaluate(beta[:, None], self._points)[1]
            columns = np.hstack([np.broadcast_to(s, (self._groups.count, 1)) for s in found])
            return root[:, None] * columns[self._groups.member] * np.where(self._logged, beta, 1)

        data = (self._replicates, self._means)
        with np.errstate(all="ignore"):
            z = self.bounds.unconstrain(self._start[None])[0]
            if not (np.isfinite(residuals(z)).all() and np.isfinite(slopes(z)).all()):
                raise InputError(
                    "The curve or its slope is not finite at the starting values. Try others."
                )
            # In units of the response, which the stopping rules assume to be of order 1.
            unit = self.y.std() or 1.0
            z = least_squares(
                lambda z: residuals(z) / unit, z, lambda z: slopes(z) / unit, x_scale="jac"
            ).x
            floor = np.minimum(unit / np.linalg.norm(slopes(z), axis=0), 1e6 * np.abs(z) + 1)
            # The batched method has the last word, since it notices drift.
            fit = minimize(self._objective, data, start=z, scale=np.abs(z) / 100 + 1e-4 * floor)
            z = fit.estimates[0]
            curvature = self._objective(z[:, None], *data)[2][:, :, 0]
        if not fit.converged[0] or cholesky(curvature) is None:
            raise DriftError(
                "The least-squares fit drifts to infinity: these data do not determine every "
                "parameter of the curve. If a predictor is far from zero, centre it."
            )
        squares = float((residuals(z) ** 2).sum())
        if squares <= 1e-16 * float(self.y @ self.y):
            raise InputError("The curve fits these data exactly, which leaves no error to model.")
        return z, np.sqrt(np.diag(np.linalg.inv(curvature)) * squares / self.n)

    @lazy
    def mle(self) -> Vector:
        return self.bounds.constrain(self._optimum[0][None])[0]

    @lazy
    def limits(self) -> Matrix:
        """The ends of the prior's support for each parameter (p × 2)."""
        reach = self.window * self._optimum[1] * np.where(self._logged, self.mle, 1)
        lowest = np.where(self._logged, 0, -np.inf)
        return np.column_stack([np.maximum(self.mle - reach, lowest), self.mle + reach])

    @lazy
    def covariance(self) -> Matrix | None:
        """The observed information's inverse; Gauss–Newton's where that is slow or fails."""
        z, chain = self._optimum[0], np.where(self._logged, self.mle, 1)
        curvature = self._objective(z[:, None], self._replicates, self._means)[2][:, :, 0]
        sd = np.sqrt(self.squared_error(self.mle[None])[0] / self._total)
        axes = sd * np.linalg.inv(np.linalg.cholesky(curvature)) * chain
        found = None
        if self._groups.count * z.size**2 <= 1e6:
            # Differences along these axes survive parameters that are all but collinear.
            found = laplace_covariance(
                lambda u: self._within(self.mle + u @ axes, prior=False), np.zeros(z.size)
            )
        return axes.T @ (np.eye(z.size) if found is None else found) @ axes

    def fit(self, weights: Matrix) -> Fits:
        z = in_blocks(self._search, weights, self.block_width, "Fitting")
        return Fits(self.bounds.constrain(z), np.isfinite(z.sum(axis=1)))

    def _search(self, weights: Matrix) -> Matrix:
        start, errors = self._optimum
        data = self._collapse(weights)
        reach = np.where(self._logged, REACH, 1000 * errors)
        # Long strides can land on a plateau, from which no slope leads back.
        max_step = np.where(self._logged, 1, np.inf)
        search = partial(minimize, start=start, scale=errors, max_distance=reach)
        fits = search(self._objective, data, max_step=max_step)
        z, failed = fits.estimates, ~fits.converged
        if failed.any():
            # Gauss–Newton stalls in shallow dips, whose curvature comes from the residuals.
            rest = [part[:, failed] for part in data]
            z[failed] = search(self._full_objective, rest, max_step=max_step / 2).estimates
        return z

    def squared_error(self, theta: Matrix) -> Vector:
        """The residual sum of squares."""

        def block(rows: Matrix) -> Vector:
            fitted = self.curve.evaluate(np.ascontiguousarray(rows.T), self._points)[0]
            return self._replicates[:, 0] @ (fitted - self._means) ** 2

        return self._pure_error + in_blocks(block, theta, 4 * self._groups.count)

    def log_likelihood(self, theta: Matrix) -> Vector:
        return -self._total / 2 * np.log(self.squared_error(theta))

    def log_prior(self, theta: Matrix) -> Vector:
        if self.invariant_prior:
            values = in_blocks(self._log_volume, theta, 4 * self._groups.count)
        else:
            values = super().log_prior(theta)
        if self.window == np.inf:
            return values
        low, high = self.limits.T
        return np.where(((theta >= low) & (theta <= high)).all(axis=1), values, -np.inf)

    def ridge_transform(self) -> ConditionallyLinear | None:
        root = np.sqrt(self._replicates)

        def residuals(theta: Matrix) -> tuple[Matrix, list[Matrix]]:
            fitted, slopes = self.curve.evaluate(np.ascontiguousarray(theta.T), self._points)
            return root * (self._means - fitted), [root * slope for slope in slopes]

        return ConditionallyLinear.found(residuals, self.bounds, self.mle, self._pure_error)

    def _log_volume(self, theta: Matrix) -> Vector:
        """log |VᵀV|^½ by Gram–Schmidt, which survives nearly parallel columns."""
        slopes = self.curve.evaluate(np.ascontiguousarray(theta.T), self._points)[1]
        root = np.sqrt(self._replicates)
        total = np.zeros(len(theta))
        units: list[Matrix] = []
        for slope in slopes:
            column = root * slope
            for unit in units:
                column -= unit * np.einsum("gk,gk->k", unit, column)
            norm = np.sqrt(np.einsum("gk,gk->k", column, column))
            units.append(column / norm)
            total += np.log(norm)
        return total

    @property
    def sigma(self) -> float:
        """The usual estimate of the errors' standard deviation."""
        df = self._total - self.mle.size
        return float(np.sqrt(self.squared_error(self.mle[None])[0] / df))

    def simulate(self, n: int, rng: np.random.Generator) -> Self:
        rounds, extra = divmod(n, self.n)
        spread = np.linspace(0, self.n - 1, extra).round().astype(int)
        x = self.x[np.concatenate([np.tile(np.arange(self.n), rounds), spread])]
        y = self.curve(self.mle[None], x)[0] + self.sigma * rng.standard_normal(n)
        return type(self)(
            self.curve, x, y, self.mle, invariant_prior=self.invariant_prior, window=self.window
        )
