"""The sandwich variance, which the raw draws share: is it the model's own?

Nothing here is simulated, so the findings do not depend on α, the seed or the number of draws.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, gammaincc, ndtr, stdtr

from wlbviz.lazy import lazy
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.linalg import qr_r, squared_norms

_TINY = 1e-300
SATURATED = 1e-6
"""A leverage this near 1 leaves no residual."""
UNEVEN = 0.1
"""Errors whose size varies by less than this share count as equal."""


@dataclass(frozen=True)
class VarianceRatioTest:
    """Variances as the data's scatter has them, over what the model says."""

    ratio: Vector
    p_value: Vector
    """The chance of so large a ratio if the model is right."""


@dataclass(frozen=True)
class Cumulants:
    """Of each row's Pearson residual, under a model that fixes its variance at 1."""

    third: Vector
    fourth: Vector
    sixth: Vector


@dataclass(frozen=True)
class Outlier:
    """A row, as judged by the fit to all the others."""

    row: int
    score: float
    """Its studentised residual."""
    p_value: float
    """A bound on the chance that any row lies so far out, if the errors are normal."""
    shifts: Vector
    """How far it moves each coefficient, in standard errors (DFBETAS)."""


class Linearisation:
    """A fit as weighted least squares, with Pearson `residuals` and each row's model `sd`.

    The sd is that of a canonical link, where it scales the row's slopes. Without `cumulants` the
    rows share one unknown error distribution, of any shape and scale. A row can stand for several
    equal ones, by `counts`, and every finding is then that of the repeated rows. Where the least
    squares only approximate the fit, give each row's true `influence` on it (n × p).
    """

    def __init__(
        self,
        design: Matrix,
        residuals: Vector,
        sd: Vector | None = None,
        cumulants: Cumulants | None = None,
        counts: Vector | None = None,
        influence: Matrix | None = None,
    ) -> None:
        self.counts = np.ones(residuals.size) if counts is None else counts
        self.sd = np.ones(residuals.size) if sd is None else sd
        design = design * self.sd[:, None]
        upper = qr_r(design if counts is None else design * np.sqrt(counts)[:, None])
        self.inverse = np.linalg.inv(upper)
        self.q = design @ self.inverse
        """The design with orthonormal columns. Its coefficients, times `inverse`, are the fit's."""
        self.directions = self.inverse / np.linalg.norm(self.inverse, axis=1, keepdims=True)
        """Each of the fit's coefficients, as a unit vector among those."""
        self.free = np.maximum(1 - squared_norms(self.q), 0)
        """1 − each row's leverage."""
        self.scores = self.q * residuals[:, None] if influence is None else influence @ upper.T
        """Each row's pull on the coefficients of `q`."""
        self.residuals, self._cumulants = residuals, cumulants
        self.fixes_variance = sd is not None

    @lazy
    def _effects(self) -> Matrix:
        """What each row's error adds to each coefficient (p × n), scaled to a variance of 1."""
        return self.directions @ self.q.T

    @property
    def spare(self) -> float:
        """The residuals' degrees of freedom."""
        return float(self.counts @ self.free)

    @property
    def sigma(self) -> float:
        """The residuals' standard deviation, if the model is right."""
        if self.fixes_variance:
            return 1.0
        return float(np.sqrt(self.counts @ self.residuals**2 / max(self.spare, 1)))

    def bias(self) -> Vector:
        """A generalised linear model's, to first order (Cordeiro and McCullagh 1991)."""
        if self._cumulants is None:
            return np.zeros(len(self.inverse))
        return -self.inverse @ (self.counts * (1 - self.free) * self._cumulants.third @ self.q) / 2

    def uneven_scatter(self) -> float:
        """The chance that equal errors' sizes follow the design so closely (Glejser 1969).

        It is 1 unless they differ by enough to matter, or if rows are too few for the test to hold.
        """
        seen = self.free > 0.8
        root, p = np.sqrt(self.counts[seen]), len(self.inverse)
        if self.fixes_variance or root @ root < 5 * p:
            return 1.0
        sizes = np.abs(self.residuals[seen]) / np.sqrt(self.free[seen])
        mean = np.average(sizes, weights=root**2)
        rest = root * (sizes - mean)
        explained = np.sum(((root * rest) @ self.q[seen]) ** 2)
        if explained <= (UNEVEN * mean) ** 2 * (root @ root):
            return 1.0
        has_intercept = np.sum((self.counts @ self.q) ** 2) > 0.999 * self.counts.sum()
        # Residuals that share a fitted value have sizes that are alike by chance.
        shared = 1 + np.average(1 / self.free[seen] - 1, weights=root**2)
        statistic = root @ root * explained / (rest @ rest) / shared
        return float(chdtrc(max(p - has_intercept, 1), statistic))

    def sandwich(self) -> VarianceRatioTest:
        """For each coefficient. It is the score test of Breusch and Pagan (1979), aimed there."""
        return VarianceRatioTest(*np.transpose([self._test(effect**2) for effect in self._effects]))

    def dispersion(self) -> VarianceRatioTest:
        """Pearson's χ² for each degree of freedom, if the model fixes the variance."""
        if self._cumulants is None:
            return VarianceRatioTest(np.ones(1), np.ones(1))
        # Rows that expect almost no count would drown the test in their noise.
        p_value = self._test(1 / (2 + np.maximum(self._cumulants.fourth, 0)))[1]
        ratio = self.counts @ self.residuals**2 / max(self.spare, 1)
        return VarianceRatioTest(np.array([ratio]), np.array([p_value]))

    def outlier(self) -> Outlier | None:
        """The farthest row. None if the model fixes the variance, or there are no rows to spare."""
        df = round(self.spare) - 1
        if self._cumulants is not None or df < 1:
            return None
        free = np.where(self.free > SATURATED, self.free, np.inf)
        explained = self.residuals**2 / free
        row, total = int(explained.argmax()), self.counts @ self.residuals**2
        score = np.sqrt(df * explained[row] / (max(total - explained[row], 1e-14 * total) + _TINY))
        shifts = np.abs(self._effects[:, row]) * score / np.sqrt(free[row])
        return Outlier(row, score, 2 * self.counts.sum() * stdtr(df, -score), shifts)

    def _test(self, weights: Vector) -> tuple[float, float]:
        """A weighted sum of squared residuals over its mean under the model, and its p-value."""
        repeated = weights * self.counts
        if repeated @ self.free <= 1e-6 * repeated.sum():
            return 1, 1
        if self._cumulants is None:
            return self._by_permutation(weights)
        k3, k4, k6 = self._cumulants.third, self._cumulants.fourth, self._cumulants.sixth
        total, mean = repeated @ self.residuals**2, repeated @ self.free
        shrunk = repeated * self.free
        variance = (weights * shrunk) @ (2 + k4) + _TINY
        skewness = (weights**2 * shrunk) @ (8 + 12 * k4 + 10 * k3**2 + k6) / (variance**1.5 + _TINY)
        # The fit absorbs the part of each square that goes with the residual (McCullagh 1985).
        absorbed = self.q.T @ (shrunk * k3)
        variance = max(variance - absorbed @ absorbed, variance / 10)
        return total / mean, upper_tail((total - mean) / np.sqrt(variance), skewness)

    def _by_permutation(self, weights: Vector) -> tuple[float, float]:
        """From the exact moments over all orders of the residuals, so heavy tails are allowed."""
        seen = self.free > SATURATED
        free, counts = self.free[seen], self.counts[seen]
        squares, weights = self.residuals[seen] ** 2 / free, weights[seen] * free
        n, pooled = counts.sum(), counts @ (free * squares) / (counts @ free)
        ratio = counts @ (weights * squares) / (counts @ weights) / pooled
        a, b = n * weights / (counts @ weights) - 1, n * squares / (counts @ squares) - 1
        if n < 4 or min(counts @ a**2, counts @ b**2) < 1e-12:
            return ratio, 1
        variance = (counts @ a**2) * (counts @ b**2) / (n - 1)
        third = n * (counts @ a**3) * (counts @ b**3) / ((n - 1) * (n - 2))
        return ratio, upper_tail(counts @ (a * b) / np.sqrt(variance), third / variance**1.5)


def excess_of_influence(
    influence: Matrix, variances: Vector, counts: Vector | None = None
) -> VarianceRatioTest:
    """For any model, from each row's pull on each estimate (n × p). It needs a large sample."""
    squares = influence**2 / variances
    counts = np.ones(len(squares)) if counts is None else counts
    ratio = np.maximum(counts @ squares, _TINY)
    error = np.sqrt(counts @ (squares - ratio / counts.sum()) ** 2) / ratio
    return VarianceRatioTest(ratio, ndtr(-np.log(ratio) / np.maximum(error, 1e-6)))


def rows_bearing(design: Matrix, counts: Vector) -> Vector:
    """How many equal rows each coefficient rests on, where a row's pull is bounded.

    A coefficient sets the rows that raise it against those that lower it. Each side has Kish's
    effective size, and the two are averaged by their shares of the variance. So a rare level's
    coefficient rests on about that level's rows.
    """
    inverse = np.linalg.inv(qr_r(design * np.sqrt(counts)[:, None]))
    effects = design @ inverse @ (inverse / np.linalg.norm(inverse, axis=1, keepdims=True)).T
    sides = (np.maximum(sign * effects, 0) for sign in (1, -1))
    up, down = (counts @ side**2 / (counts @ side + _TINY) for side in sides)
    return 1 / (up**2 + down**2)


def upper_tail(score: float, skewness: float) -> float:
    """The chance of a higher standard score, by a gamma distribution with that skewness."""
    if skewness < 0.01:
        return float(ndtr(-score))
    shape = 4 / skewness**2
    return float(gammaincc(shape, max(shape + score * np.sqrt(shape), 0)))
