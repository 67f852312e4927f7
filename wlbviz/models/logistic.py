"""Logistic regression, on single trials or on counts of successes."""

import numpy as np

from wlbviz.lazy import lazy
from wlbviz.models.glm import Glm
from wlbviz.models.smooth import NoMaximumError
from wlbviz.stats.arrays import Mask, Matrix, Vector
from wlbviz.stats.optimize.identification import is_separated
from wlbviz.stats.weights.clusters import AveragedWeights


class Logistic(Glm):
    """Yes-or-no outcomes, with one weight for each trial."""

    def cumulant(self, eta: Matrix) -> tuple[Matrix, Matrix, Matrix]:
        small = np.exp(-np.abs(eta))
        large = 1 / (1 + small)
        mean = np.where(eta > 0, large, small * large)
        return np.maximum(eta, 0) + np.log1p(small), mean, small * large**2

    def _mean(self, eta: Matrix) -> Matrix:
        odds = np.exp(np.negative(eta, out=eta), out=eta)
        odds += 1
        return np.reciprocal(odds, out=odds)

    @lazy
    def _cumulants(self) -> Vector:
        return self.cumulant(self._eta)[0]

    @lazy
    def _peak(self) -> float:
        sizes, xy = (total[:, 0] for total in self._observed)
        return float(self._optimum @ xy - sizes @ self._cumulants)

    def _log_terms(self, shift: Matrix, tile: slice) -> Matrix:
        shift += self._eta[tile]
        terms = np.exp(np.minimum(shift, 40))
        terms += 1
        np.maximum(np.log(terms, out=terms), shift, out=terms)
        terms -= self._cumulants[tile]
        return terms

    def _signed(self, rows: Matrix, used: Mask | slice = slice(None)) -> Matrix:
        outcomes = np.unique((2 * self._groups.member + (self.y > 0))[used])
        signed = rows[outcomes // 2].astype(float, copy=False)
        signed *= (2 * (outcomes % 2) - 1)[:, None]
        return signed

    def obstacle(self, weights: Vector) -> str:
        return is_separated(self._signed(self._rows, weights > 0)) * (
            "The trials that still have weight show separation: the successes and failures no "
            "longer overlap, so the coefficients are infinite."
        )

    def _check_maximum(self) -> None:
        if is_separated(self._signed(self._rows)):
            raise NoMaximumError(
                "These data show separation: the predictors split the successes from the "
                "failures, so the coefficients are infinite. The two outcomes must overlap."
            )

    def simulate(self, n: int, rng: np.random.Generator) -> "Logistic":
        design = self._distinct[np.arange(n) % len(self._distinct)]
        return Logistic(design, (rng.random(n) < self.cumulant(design @ self.mle)[1]) * 1.0)


class Binomial(Logistic):
    """Successes out of trials, with one weight for each trial.

    A fit needs only the mean weight of each row's successes and of its failures. So those
    cells are the `n` observations here, and their weights must come from `scheme(alpha)`.
    To weight by cluster instead, use `ClusterWeights(alpha, member[model.row])`.
    """

    def __init__(
        self, design: Matrix, successes: Vector, trials: Vector, offset: Vector | None = None
    ) -> None:
        cells = np.column_stack([successes, trials - successes]).astype(float)
        self.successes, self.trials = successes, trials
        self.row, failed = np.nonzero(cells)
        """The row of the data that each cell belongs to."""
        offset = None if offset is None else offset[self.row]
        super().__init__(design[self.row], 1.0 - failed, offset, cells[self.row, failed])
        self.cost += 2

    def scheme(self, alpha: float) -> AveragedWeights:
        """The cells' weights when each trial has its own Y^α."""
        return AveragedWeights(alpha, self.multiplicities)
