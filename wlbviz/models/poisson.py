"""Log-linear regression of counts."""

import numpy as np
from scipy.special import kl_div

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.glm import Glm
from wlbviz.models.smooth import NoMaximumError
from wlbviz.stats.arrays import Mask, Matrix, Vector
from wlbviz.stats.linalg import cross_products
from wlbviz.stats.optimize.chord import chord_steps
from wlbviz.stats.optimize.identification import has_full_rank, is_separated


class Poisson(Glm):
    """Counts with a log link."""

    def __init__(
        self, design: Matrix, y: Vector, offset: Vector | None = None, counts: Vector | None = None
    ) -> None:
        if not (np.isfinite(y) & (y >= 0) & (y == np.round(y))).all():
            raise InputError("A Poisson response must hold counts: whole numbers from 0 upwards.")
        super().__init__(design, y.astype(float), offset, counts)

    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        mean = np.exp(eta)
        return mean, mean, mean

    def _mean(self, eta: Matrix) -> Matrix:
        return np.exp(eta, out=eta)

    @lazy
    def _means(self) -> Vector:
        return np.exp(self._eta)

    def _log_terms(self, shift: Matrix, tile: slice) -> Matrix:
        np.expm1(shift, out=shift)
        shift *= self._means[tile]
        return shift

    @lazy
    def _single_precision(self) -> tuple[Matrix, Matrix]:
        """The rows in standard errors, and their products in pairs, in single precision."""
        rows = (self._rows @ self._root).astype(np.float32)
        i, j = np.tril_indices(rows.shape[1])
        return rows, rows[:, i] * rows[:, j]

    @lazy
    def _gradient_terms(self) -> Matrix:
        """Each observation's part in the gradient at the MLE."""
        return (self.fitted - self.y)[:, None] * (self._rows @ self._root)[self._groups.member]

    def _derivatives(
        self, u: Matrix, expected: Matrix, at_mle: Matrix, *, curved: bool
    ) -> tuple[Matrix, Matrix]:
        rows, products = self._single_precision
        means = u.T.astype(np.float32) @ rows.T
        np.exp(means, out=means)
        hessians = np.empty((len(u), *u.shape), np.float32)
        if curved:
            hessians[np.tril_indices(len(u))] = products.T @ (means * expected).T
        means -= 1
        means *= expected
        return np.add(rows.T @ means.T, at_mle.T, dtype=np.float32), hessians

    def _quasi_newton(self, weights: Matrix) -> Matrix | None:
        # With few coefficients Hessians are cheap, and under very uneven weights they go stale.
        uneven = weights[0].mean() ** 2 < 0.2 * (weights[0] ** 2).mean()
        suited = self.counts is None and self.n <= 5000 and self._optimum.size >= 6
        if self._large or uneven or not suited:
            return super()._quasi_newton(weights)
        # Only the change from the MLE is in single precision, so η is still right to 10⁻⁶.
        scale = 1 / weights.mean(axis=1, keepdims=True)
        at_mle = weights @ self._gradient_terms * scale
        expected = np.empty((len(weights), self._groups.count), np.float32)
        np.multiply(self._groups.total_by_draw(weights), scale, out=expected)
        expected *= self._means.astype(np.float32)
        tolerance = 1e-6 / np.linalg.norm(self._single_precision[0], axis=1).max()
        return chord_steps(self._derivatives, (expected, at_mle), -at_mle.T, tolerance).T

    def start(self) -> Vector:
        # From zero, Newton's first step overflows when the counts are large.
        guess, member = self.y + 0.5, self._groups.member
        target = np.log(guess) - (0 if self._offset is None else self._offset[member])
        guess *= self.multiplicities
        cross = cross_products(self._rows, np.bincount(member, guess)[:, None])[:, :, 0]
        right = np.bincount(member, guess * target) @ self._rows
        sizes = np.sqrt(np.diag(cross))
        return np.linalg.lstsq(cross / np.outer(sizes, sizes), right / sizes)[0] / sizes

    @lazy
    def _is_positive(self) -> Mask:
        return np.bincount(self._groups.member, self.y) > 0

    def _signed(self, rows: Matrix) -> Matrix:
        # A separating direction leaves the positive counts' means alone and lowers some others.
        return np.vstack([-rows, rows[self._is_positive]])

    def _check_maximum(self) -> None:
        if self._is_positive.all() or has_full_rank(self._rows[self._is_positive]):
            return
        if is_separated(self._signed(self._rows)):
            raise NoMaximumError(
                "The predictors single out a group whose counts are all zero, so a coefficient "
                "is infinite. Each group needs a count above zero: merge it or drop it."
            )

    @lazy
    def fitted(self) -> Vector:
        """Each observation's mean at the MLE."""
        return self._means[self._groups.member]

    @property
    def deviance(self) -> float:
        """Twice the log-likelihood's shortfall from that of a perfect fit."""
        return float(2 * self.multiplicities @ kl_div(self.y, self.fitted))

    @property
    def dispersion(self) -> float:
        """Pearson's χ² for each degree of freedom: near 1 if the counts are Poisson."""
        squares = (self.y - self.fitted) ** 2 / np.maximum(self.fitted, 1e-300)
        counts = self.multiplicities
        return float(counts @ squares / max(counts.sum() - self.mle.size, 1))

    def simulate(self, n: int, rng: np.random.Generator) -> "Poisson":
        rows = rng.permutation(self.n)[np.arange(n) % self.n]
        return Poisson(self.design[rows], rng.poisson(self.fitted[rows]))
