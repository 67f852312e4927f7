"""Generalised linear models with canonical links, fitted by batched IRLS."""

from abc import abstractmethod
from typing import Any

import numpy as np
from scipy.special import kl_div

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.base import Model
from wlbviz.models.groups import Groups
from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.cluster_weights import Averaged
from wlbviz.stats.identification import escapes, has_full_rank
from wlbviz.stats.optimise import minimise
from wlbviz.stats.transforms import REAL, Box


def _multiplier(matrix: Matrix) -> Any:
    """The matrix in its fastest form. Products of indicator columns are nearly all zero."""
    if np.count_nonzero(matrix) > 0.12 * matrix.size:
        return np.ascontiguousarray(matrix)
    from scipy.sparse import csc_array

    return csc_array(matrix)


class Glm(Model):
    """A log-likelihood Σ yη − b(η), with η = Xβ and a flat prior."""

    def __init__(self, design: Matrix, y: Vector) -> None:
        self.design, self.y, self.n = design, y, y.size
        p = design.shape[1]
        self.box = Box([REAL] * p)
        self._groups, self._rows = Groups.of_rows(design)
        self._pairs = np.tril_indices(p)
        self._products = _multiplier(
            (self._rows[:, self._pairs[0]] * self._rows[:, self._pairs[1]]).T
        )
        self._scores = design.T * y
        self._observed = self._collapse(np.ones((1, self.n)))
        self.cost = 1 + (8 + p * p / 30) * self._groups.count / self.n

    @abstractmethod
    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        """b(η), the mean b′(η) and the variance b″(η)."""

    @abstractmethod
    def _check_maximum(self) -> None:
        """Refuse data whose likelihood has no finite maximum."""

    def _start(self) -> Vector:
        return np.zeros(self.design.shape[1])

    def _collapse(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """Each group's weight (groups × draws), and XᵀWy (p × draws)."""
        return self._groups.total(weights), self._scores @ weights.T

    def _objective(
        self, beta: Matrix, weights: Matrix, xy: Matrix
    ) -> tuple[Vector, Matrix, Matrix]:
        # Every problem starts at the same point, where one evaluation serves them all.
        shared = (beta == beta[:, :1]).all()
        b, mean, variance = self.cumulant(self._rows @ (beta[:, :1] if shared else beta))
        value = np.einsum("gk,gk->k", weights, b) - np.einsum("pk,pk->k", xy, beta)
        curvature = np.empty((len(beta), *beta.shape))
        rows, columns = self._pairs
        expected = weights * mean
        variance = expected if variance is mean else weights * variance
        curvature[rows, columns] = curvature[columns, rows] = self._products @ variance
        # Once every fitted value saturates, the gradient rounds to zero and mimics a maximum.
        value[variance.sum(axis=0) < 1e-14 * weights.sum(axis=0)] = np.inf
        return value, self._rows.T @ expected - xy, curvature

    @lazy
    def mle(self) -> Vector:
        if not has_full_rank(self._rows):
            raise InputError(
                "The predictors are collinear, so the coefficients are not determined. "
                "Each predictor must vary, apart from the others."
            )
        self._check_maximum()
        reach = np.abs(self._rows).max(axis=0)
        fit = minimise(self._objective, self._observed, start=self._start(), scale=1e-3 / reach)
        if not fit.converged[0]:
            raise InputError("The maximum likelihood fit of these data does not converge.")
        return fit.estimates[0]

    @lazy
    def covariance(self) -> Matrix:
        return np.linalg.inv(self._objective(self.mle[:, None], *self._observed)[2][:, :, 0])

    @lazy
    def _settled(self) -> Vector:
        """A step that moves no η by more than 0.002, and so leaves it right to about 10⁻⁶."""
        sizes = np.abs(self._rows)
        reach = sizes.max(axis=0)
        return 2e-3 / reach / (sizes / reach).sum(axis=1).max()

    @lazy
    def _sandwich_errors(self) -> Vector:
        """How far weights move the fit. Overdispersion makes it many standard errors."""
        residuals = self.y - self.cumulant(self.design @ self.mle)[1]
        return np.linalg.norm(residuals[:, None] * (self.design @ self.covariance), axis=0)

    def fit(self, weights: Matrix) -> Fits:
        errors = np.sqrt(np.diag(self.covariance))

        def block(rows: Matrix) -> Matrix:
            return minimise(
                self._objective,
                self._collapse(rows),
                start=self.mle,
                scale=errors,
                reach=1000 * np.maximum(errors, self._sandwich_errors),
                settled=self._settled,
            ).estimates

        estimates = in_blocks(block, weights, -(-self._groups.count // 2), "Fitting")
        return Fits(estimates, np.isfinite(estimates.sum(axis=1)))

    def log_likelihood(self, theta: Matrix) -> Vector:
        sizes, xy = (total[:, 0] for total in self._observed)

        def block(rows: Matrix) -> Vector:
            return rows @ xy - sizes @ self.cumulant(self._rows @ rows.T)[0]

        return in_blocks(block, theta, self._groups.count)


class Logistic(Glm):
    """Yes-or-no outcomes, with one weight for each trial."""

    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        small = np.exp(-np.abs(eta))
        large = 1 / (1 + small)
        mean = np.where(eta > 0, large, small * large)
        return np.maximum(eta, 0) + np.log1p(small), mean, small * large**2

    def _check_maximum(self) -> None:
        if escapes(self.design * (2 * self.y - 1)[:, None]):
            raise InputError(
                "These data show separation: the predictors split the successes from the "
                "failures, so the coefficients are infinite. The two outcomes must overlap."
            )

    def simulate(self, n: int, rng: np.random.Generator) -> "Logistic":
        design = self._rows[np.arange(n) % len(self._rows)]
        return Logistic(design, (rng.random(n) < self.cumulant(design @ self.mle)[1]) * 1.0)


class Binomial(Logistic):
    """Successes out of trials, with one weight for each trial.

    A fit needs only the mean weight of each row's successes and of its failures. So those
    cells are the `n` observations here, and their weights MUST come from `scheme(alpha)`.
    To weight by cluster instead, use `Clustered(alpha, member[model.row])`.
    """

    def __init__(self, design: Matrix, successes: Vector, trials: Vector) -> None:
        cells = np.column_stack([successes, trials - successes]).astype(float)
        if not (np.isfinite(cells) & (cells >= 0) & (cells == np.round(cells))).all():
            raise InputError(
                "Successes and trials must be whole numbers, with successes from 0 up to trials."
            )
        if not cells.any():
            raise InputError("Every row has 0 trials. A binomial model needs at least one.")
        self.successes, self.trials = successes, trials
        self.row, failed = np.nonzero(cells)
        """The row of the data that each cell belongs to."""
        self.counts = cells[self.row, failed]
        super().__init__(design[self.row], 1.0 - failed)
        self.cost += 2

    def scheme(self, alpha: float) -> Averaged:
        """The cells' weights when each trial has its own Y^α."""
        return Averaged(alpha, self.counts)

    def _collapse(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        return super()._collapse(weights * self.counts)


class Poisson(Glm):
    """Counts with a log link."""

    def __init__(self, design: Matrix, y: Vector) -> None:
        if not (np.isfinite(y) & (y >= 0) & (y == np.round(y))).all():
            raise InputError("A Poisson response must hold counts: whole numbers from 0 upwards.")
        super().__init__(design, y.astype(float))

    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        mean = np.exp(eta)
        return mean, mean, mean

    def _start(self) -> Vector:
        # From zero, Newton's first step overflows when the counts are large.
        guess, reach = self.y + 0.5, np.abs(self.design).max(axis=0)
        root = np.sqrt(guess)
        return np.linalg.lstsq(self.design / reach * root[:, None], root * np.log(guess))[0] / reach

    def _check_maximum(self) -> None:
        # A direction of escape leaves the positive counts' means alone and lowers some others.
        positive, zero = self.design[self.y > 0], self.design[self.y == 0]
        if not has_full_rank(positive) and escapes(np.vstack([-zero, positive, -positive])):
            raise InputError(
                "The predictors single out a group whose counts are all zero, so a coefficient "
                "is infinite. Each group needs a count above zero: merge it or drop it."
            )

    @lazy
    def fitted(self) -> Vector:
        """Each observation's mean at the MLE."""
        return np.exp(self.design @ self.mle)

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood's shortfall from that of a perfect fit."""
        return float(2 * kl_div(self.y, self.fitted).sum())

    @property
    def dispersion(self) -> float:
        """Pearson's χ² for each degree of freedom: near 1 if the counts are Poisson."""
        squares = (self.y - self.fitted) ** 2 / self.fitted
        return float(squares.sum() / max(self.n - self.mle.size, 1))

    def simulate(self, n: int, rng: np.random.Generator) -> "Poisson":
        rows = rng.permutation(self.n)[np.arange(n) % self.n]
        return Poisson(self.design[rows], rng.poisson(self.fitted[rows]))
