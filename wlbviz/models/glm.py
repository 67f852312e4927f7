"""Generalised linear models with canonical links, fitted by batched IRLS or, if large, BFGS."""

from abc import abstractmethod
from typing import Any

import numpy as np

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.groups import Groups
from wlbviz.models.rescaled import Rescaled
from wlbviz.stats.arrays import Matrix, Vector, in_blocks, tiles
from wlbviz.stats.linalg import cross_products
from wlbviz.stats.optimize.bfgs import bfgs
from wlbviz.stats.optimize.identification import (
    COLLINEAR,
    has_full_rank,
    precondition,
    unbounded_columns,
)
from wlbviz.stats.optimize.newton import minimize
from wlbviz.stats.transforms import REAL, Bounds


def _dense_or_sparse(matrix: Matrix) -> Any:
    """The matrix in its fastest form. Products of indicator columns are nearly all zero."""
    if np.count_nonzero(matrix) > 0.12 * matrix.size:
        return np.ascontiguousarray(matrix)
    from scipy.sparse import csc_array

    return csc_array(matrix)


class Glm(Rescaled):
    """A log-likelihood Σ yη − b(η), with η = Xβ + offset and a flat prior."""

    counts: Vector | None
    """How many observations each weight stands for, if not one."""
    _slope: Vector | float = 0
    """The log-likelihood's, at `_optimum`. It is zero at a true maximum."""

    def __init__(
        self, design: Matrix, y: Vector, offset: Vector | None = None, counts: Vector | None = None
    ) -> None:
        self.design, self.y, self.n = design, y, y.size
        self.counts = None if counts is None or (counts == 1).all() else counts
        p = design.shape[1]
        self.bounds = Bounds([REAL] * p)
        self._offset: Vector | None = None
        """Each group's, if there is one."""
        if offset is None or not offset.any():
            self._groups, self._distinct = Groups.of_rows(design)
        else:
            self._groups, both = Groups.of_rows(np.column_stack([design, offset]))
            self._distinct, self._offset = np.ascontiguousarray(both[:, :-1]), both[:, -1].copy()
        # Everything private works with z, where β = basis @ z.
        self._rows, self._basis = precondition(self._distinct)
        self._large = self._groups.count > 2000 or p > 25
        self._observed = self.summarise(np.ones((1, self.n)))
        self.block_width = (self._groups.count + 1) // 2
        share = self._groups.count / self.n
        if self._large:
            steps = 3 + 25 * np.sqrt(p / self.n)
            self.block_width += p**2
            self.cost = 1 + (steps * (0.15 + p / 100) + 0.5 + p / 50) * share
        else:
            self.cost = 1 + (8 + p * p / 30) * share

    @abstractmethod
    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        """b(η), the mean b′(η) and the variance b″(η)."""

    @abstractmethod
    def _mean(self, eta: Matrix) -> Matrix:
        """b′(η) alone, which may overwrite η."""

    @abstractmethod
    def _log_terms(self, shift: Matrix, tile: slice) -> Matrix:
        """b(η̂ + shift) − b(η̂) for some of the groups (draws × groups); may overwrite `shift`."""

    @abstractmethod
    def _signed(self, rows: Matrix) -> Matrix:
        """From each group's row, a matrix S: the likelihood never falls along d if Sd ≥ 0."""

    @abstractmethod
    def _check_maximum(self) -> None:
        """Refuse data whose likelihood has no finite maximum."""

    def unbounded(self, flat: Vector) -> list[int]:
        return unbounded_columns(self._signed(self._distinct), flat)

    def stand_at(self, z: Vector, posterior_root: Matrix) -> None:
        super().stand_at(z, posterior_root)
        self._slope = -self.derivatives(z[:, None], *self._observed)[1][:, 0]

    def start(self) -> Vector:
        if self._offset is None:
            return np.zeros(self.design.shape[1])
        return np.linalg.lstsq(self._rows, -self._offset)[0]

    @property
    def multiplicities(self) -> Vector:
        return np.ones(self.n) if self.counts is None else self.counts

    def _by_draw(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """Each group's weight (draws × groups), and XᵀWy (draws × p)."""
        if self.counts is not None:
            weights = weights * self.counts
        total = self._groups.total_by_draw
        return total(weights), total(weights * self.y) @ self._rows

    def summarise(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """Each group's weight (groups × draws), and XᵀWy (p × draws)."""
        if self._large or self.n > 5000:
            sizes, xy = self._by_draw(weights)
            return np.ascontiguousarray(sizes.T), xy.T
        if self.counts is not None:
            weights = weights * self.counts
        return self._groups.total(weights), self._scores @ weights.T

    @lazy
    def _scores(self) -> Matrix:
        return self._rows[self._groups.member].T * self.y

    @lazy
    def _products(self) -> tuple[Vector, Vector, Any]:
        rows, columns = np.tril_indices(self._rows.shape[1])
        return rows, columns, _dense_or_sparse((self._rows[:, rows] * self._rows[:, columns]).T)

    def _curvature(self, variance: Matrix) -> Matrix:
        if self._large:
            return cross_products(self._rows, variance)
        rows, columns, products = self._products
        p = self._rows.shape[1]
        curvature = np.empty((p, p, variance.shape[1]))
        curvature[rows, columns] = curvature[columns, rows] = products @ variance
        return curvature

    def _objective(
        self, beta: Matrix, weights: Matrix, xy: Matrix, may_saturate: bool = False
    ) -> tuple[Vector, Matrix, Matrix]:
        # Every problem starts at the same point, where one evaluation serves them all.
        shared = (beta == beta[:, :1]).all()
        eta = self._rows @ (beta[:, :1] if shared else beta)
        if self._offset is not None:
            eta += self._offset[:, None]
        b, mean, variance = self.cumulant(eta)
        value = np.einsum("gk,gk->k", weights, b) - np.einsum("pk,pk->k", xy, beta)
        expected = weights * mean
        # A Poisson's variance is its mean, which saves a product.
        variance = expected if variance is mean else weights * variance
        gradient, curvature = self._rows.T @ expected - xy, self._curvature(variance)
        if may_saturate:
            return value, gradient, curvature
        # Once every fitted value saturates, the gradient rounds to zero and mimics a maximum.
        value[variance.sum(axis=0) < 1e-14 * weights.sum(axis=0)] = np.inf
        if self._large:
            # So it does when those of one indicator column saturate.
            blocks = tiles(*self._rows.shape)
            squares = sum(self._rows[tile].T ** 2 @ weights[tile] for tile in blocks)
            saturated = np.einsum("ppk->pk", curvature) < 1e-13 * squares
            value[saturated.any(axis=0)] = np.inf
        return value, gradient, curvature

    @lazy
    def _optimum(self) -> Vector:
        if not has_full_rank(self._rows):
            raise InputError(COLLINEAR)
        self._check_maximum()
        largest = np.maximum(self._rows.max(axis=0), -self._rows.min(axis=0))
        fit = minimize(self._objective, self._observed, start=self.start(), scale=1e-3 / largest)
        if not fit.converged[0]:
            raise InputError("The maximum likelihood fit of these data does not converge.")
        return fit.estimates[0]

    @lazy
    def _eta(self) -> Vector:
        return self._rows @ self._optimum + (0 if self._offset is None else self._offset)

    @lazy
    def _step_tolerance(self) -> Vector:
        """A step that moves no η by more than 0.002, and so leaves it right to about 10⁻⁶."""
        sizes = np.abs(self._rows)
        largest = sizes.max(axis=0)
        return 2e-3 / largest / (sizes @ (1 / largest)).max()

    @lazy
    def _sandwich_errors(self) -> Vector:
        """How far weights move the fit. Overdispersion makes it many standard errors."""
        member = self._groups.member
        squares = (self.y - self.cumulant(self._eta)[1][member]) ** 2
        squares = np.bincount(member, squares * self.multiplicities)
        bread = self._root @ self._root.T
        meat = cross_products(self._rows, squares[:, None])[:, :, 0]
        return np.sqrt(np.abs(np.diag(bread @ meat @ bread)))

    def gradient_data(self, weights: Matrix) -> tuple[Matrix, Matrix] | None:
        return self._by_draw(weights) if self._large else None

    def gradient(self, z: Matrix, *data: Matrix) -> Matrix:
        sizes, xy = data
        total = -xy
        for tile in tiles(self._groups.count, len(xy)):
            rows = self._rows[tile]
            eta = z @ rows.T
            if self._offset is not None:
                eta += self._offset[tile]
            total += (self._mean(eta) * sizes[:, tile]) @ rows
        return total

    def _quasi_newton(self, weights: Matrix) -> Matrix | None:
        if not self._large:
            return None
        data = (1 / weights.mean(axis=1, keepdims=True), *self._by_draw(weights))
        return bfgs(self._standardised_gradient, data, self._optimum.size, 1e-3)

    def _newton(self, weights: Matrix) -> Matrix:
        errors = np.linalg.norm(self._root, axis=1)
        return minimize(
            self._objective,
            self.summarise(weights),
            start=self._optimum,
            scale=errors,
            max_distance=1000 * np.maximum(errors, self._sandwich_errors),
            xtol=self._step_tolerance,
        ).estimates

    @lazy
    def _peak(self) -> float:
        """The log-likelihood at the MLE, up to a constant."""
        return 0.0

    @lazy
    def _rough(self) -> list[Matrix]:
        """The rows, η̂, the means there and the groups' sizes, in single precision."""
        eta = self._eta.astype(np.float32)
        sizes = self._observed[0][:, 0].astype(np.float32)
        return [self._rows.astype(np.float32), eta, self._mean(eta.copy()), sizes]

    @np.errstate(over="ignore")
    def likelihood_gradient(self, theta: Matrix) -> Matrix:
        rows, eta, means, sizes = self._rough
        shifts = ((theta - self.mle) @ self._inverse_basis.T).astype(np.float32)
        total = np.full_like(shifts, self._slope)
        # From there, only the change in the means counts.
        for tile in tiles(self._groups.count, len(theta)):
            change = self._mean(shifts @ rows[tile].T + eta[tile])
            change -= means[tile]
            change *= sizes[tile]
            total -= change @ rows[tile]
        return total @ self._inverse_basis

    def log_likelihood(self, theta: Matrix) -> Vector:
        sizes, xy = (total[:, 0] for total in self._observed)

        def block(shifts: Matrix) -> Vector:
            total = shifts @ xy
            for tile in tiles(self._groups.count, len(shifts)):
                total -= self._log_terms(shifts @ self._rows[tile].T, tile) @ sizes[tile]
            return total

        # Measured from the MLE, since huge counts would round away the differences that matter.
        shifts = (theta - self.mle) @ self._inverse_basis.T
        return self._peak + in_blocks(block, shifts, min(4 * self._groups.count, 4096))
