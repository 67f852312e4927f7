"""Generalised linear models with canonical links, fitted by batched IRLS."""

from abc import abstractmethod

import numpy as np

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.base import Model
from wlbviz.models.groups import Groups
from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.optimise import minimise
from wlbviz.stats.transforms import REAL, Box


class Glm(Model):
    """A log-likelihood Σ yη − b(η), with η = Xβ and a flat prior."""

    def __init__(self, design: Matrix, y: Vector) -> None:
        self.design, self.y, self.n = design, y, y.size
        p = design.shape[1]
        self.box = Box([REAL] * p)
        self._groups, self._rows = Groups.of_rows(design)
        self._pairs = np.tril_indices(p)
        self._products = np.ascontiguousarray(
            (self._rows[:, self._pairs[0]] * self._rows[:, self._pairs[1]]).T
        )
        self._observed = self._collapse(np.ones((1, self.n)))
        self.cost = 1 + (8 + p * p / 30) * self._groups.count / self.n

    @abstractmethod
    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        """b(η), the mean b′(η) and the variance b″(η)."""

    @abstractmethod
    def _check_maximum(self) -> None:
        """Refuse data whose likelihood has no finite maximum."""

    def _collapse(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """Each group's weight (groups × draws), and XᵀWy (p × draws)."""
        return self._groups.total(weights), self._rows.T @ self._groups.total(weights, self.y)

    def _objective(
        self, beta: Matrix, weights: Matrix, xy: Matrix
    ) -> tuple[Vector, Matrix, Matrix]:
        b, mean, variance = self.cumulant(self._rows @ beta)
        value = np.einsum("gk,gk->k", weights, b) - np.einsum("pk,pk->k", xy, beta)
        curvature = np.empty((len(beta), *beta.shape))
        rows, columns = self._pairs
        variance = weights * variance
        curvature[rows, columns] = curvature[columns, rows] = self._products @ variance
        # Once every fitted value saturates, the gradient rounds to zero and mimics a maximum.
        value[variance.sum(axis=0) < 1e-14 * weights.sum(axis=0)] = np.inf
        return value, self._rows.T @ (weights * mean) - xy, curvature

    @lazy
    def mle(self) -> Vector:
        self._check_maximum()
        reach = np.abs(self._rows).max(axis=0)
        fit = minimise(
            self._objective, self._observed, start=np.zeros(reach.size), scale=1e-3 / reach
        )
        if not fit.converged[0]:
            raise InputError("The maximum likelihood fit of these data does not converge.")
        return fit.estimates[0]

    @lazy
    def covariance(self) -> Matrix:
        return np.linalg.inv(self._objective(self.mle[:, None], *self._observed)[2][:, :, 0])

    def fit(self, weights: Matrix) -> Fits:
        errors = np.sqrt(np.diag(self.covariance))
        data = self._collapse(weights)
        return minimise(self._objective, data, start=self.mle, scale=errors, reach=1000 * errors)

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
        signed = np.unique(self.design * (2 * self.y - 1)[:, None], axis=0)
        if _escapes(signed):
            raise InputError(
                "These data show separation: the predictors split the successes from the "
                "failures, so the coefficients are infinite. The two outcomes must overlap."
            )

    def simulate(self, n: int, rng: np.random.Generator) -> "Logistic":
        design = self._rows[np.arange(n) % len(self._rows)]
        return Logistic(design, (rng.random(n) < self.cumulant(design @ self.mle)[1]) * 1.0)


def _escapes(signed: Matrix) -> bool:
    """Whether some direction β has `signed @ β` ≥ 0 throughout and > 0 somewhere (Konis 2007)."""
    from scipy.optimize import linprog

    signed = signed / np.abs(signed).max(axis=0)
    best = linprog(-signed.sum(axis=0), -signed, np.zeros(len(signed)), bounds=(-1, 1))
    return bool(best.status == 0 and -best.fun > 1e-6)
