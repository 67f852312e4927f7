"""Linear regression with normal errors, and the autoregression built on it."""

import copy

import numpy as np

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.least_squares import profile_variance
from wlbviz.models.smooth import Smooth
from wlbviz.stats.arrays import Matrix, Vector, in_blocks, tiles
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.importance.proposals import StudentT
from wlbviz.stats.linalg import cross_products, qr_r, solve_each, squared_norms
from wlbviz.stats.optimize.bfgs import bfgs
from wlbviz.stats.optimize.identification import COLLINEAR
from wlbviz.stats.quadrature import sinh_grid
from wlbviz.stats.summaries.distributions import Tabulated
from wlbviz.stats.transforms import REAL, Bounds


class LinearRegression(Smooth):
    """y = Xβ + noise, with a flat prior on β and the prior 1/σ² integrated out.

    A row and its weight can stand for several observations, by `counts`. The working coordinates
    are shifts from the MLE along orthonormal columns.
    """

    is_log_concave = False

    def __init__(self, design: Matrix, y: Vector, counts: Vector | None = None) -> None:
        self.design, self.y, self.n = design, y, y.size
        p = design.shape[1]
        self._counts, self.block_width = counts, p * p
        self._total = self.n if counts is None else int(counts.sum())
        self.bounds, self.df = Bounds([REAL] * p), self._total - p
        self._variance_df = self._total
        """A penalised fit takes the variance to be its sum of squares over this."""
        root = np.ones(self.n) if counts is None else np.sqrt(counts)
        if self._total != self.n:
            design, y = design * root[:, None], y * root
        # Fits work with orthonormal columns, which keeps unscaled covariates harmless.
        self._r = qr_r(design)
        if self.n < p or (np.diag(self._r) <= 1e-12 * np.linalg.norm(self._r, axis=0)).any():
            raise InputError(COLLINEAR)
        self._inverse = np.linalg.inv(self._r)
        self._q = design @ self._inverse
        # The second pass removes what rounding left of the columns' overlap.
        first = self._q.T @ y
        rest = y - self._q @ first
        second = self._q.T @ rest
        self.mle = self._inverse @ (first + second)
        self._errors = rest - self._q @ second
        self.residuals, self._rss = self._errors / root, float(self._errors @ self._errors)
        if self._rss <= 1e-24 * float(y @ y):
            raise InputError("The model fits these data exactly, which leaves no error to model.")
        self._large = self.n * p * (p + 3) > 2e7 or p > 25
        if self._large:
            steps = 4 + 30 * np.sqrt(p / self.n)
            self.cost = 1 + steps * (0.1 + p / 100)
        else:
            self.cost = 1 + p * p / 100

    @lazy
    def covariance(self) -> Matrix:
        return self._rss / self._total * self._inverse @ self._inverse.T

    @lazy
    def _triangle_indices(self) -> tuple[Vector, Vector]:
        return np.tril_indices(len(self._r))

    @lazy
    def _products(self) -> Matrix:
        """Each observation's terms in the lower triangle of QᵀWQ, then those in QᵀWr."""
        q = self._q.T
        rows, columns = self._triangle_indices
        return np.vstack([q[rows] * q[columns], q * self._errors])

    def _gradient(self, u: Matrix, weights: Matrix, scale: Vector) -> Matrix:
        """In units of standard errors, for weights whose mean is 1/`scale`."""
        total = np.zeros_like(u)
        unit = np.sqrt(self._rss / self._total)
        for tile in tiles(self.n, len(u)):
            q, errors = self._q[tile], self._errors[tile] / -unit
            if u.any():
                errors = u @ q.T + errors
            total += (errors * weights[:, tile]) @ q
        return total * scale

    def _normal_equations(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """QᵀWQ (p × p × draws) and QᵀWr (p × draws)."""
        p = len(self._r)
        if self._large:
            return cross_products(self._q, weights.T), ((weights * self._errors) @ self._q).T
        sums, cross = self._products @ weights.T, np.empty((p, p, len(weights)))
        rows, columns = self._triangle_indices
        cross[rows, columns] = cross[columns, rows] = sums[:-p]
        return cross, sums[-p:]

    def _solve(self, weights: Matrix) -> Matrix:
        return solve_each(*self._normal_equations(weights)).T

    @property
    def multiplicities(self) -> Vector:
        return np.ones(self.n) if self._counts is None else self._counts

    def natural(self, z: Matrix) -> Matrix:
        return self.mle + z @ self._inverse.T

    def working(self, theta: Matrix) -> Matrix:
        return (theta - self.mle) @ self._r.T

    def chain_rule(self, z: Matrix, slopes: Matrix) -> Matrix:
        return slopes @ self._inverse

    def start(self) -> Vector:
        return np.zeros(len(self._r))

    def restricted(self, flat: int) -> "LinearRegression":
        """As in REML, so that the mode is that of the other coefficients' marginal posterior.

        Otherwise many flat coefficients would shrink the variance, and drown the priors.
        """
        changed = copy.copy(self)
        changed._variance_df = self._total - flat
        return changed

    def summarise(self, weights: Matrix) -> tuple[Matrix, Matrix, Vector]:
        return *self._normal_equations(weights), weights @ self._errors**2

    def derivatives(self, z: Matrix, *summaries: Matrix) -> tuple[Vector, Matrix, Matrix]:
        cross, right, squares = summaries
        gradient = np.einsum("ijk,jk->ik", cross, z) - right
        squares = squares + np.einsum("pk,pk->k", z, gradient - right)
        return profile_variance(self._variance_df, squares, gradient, cross)

    def gradient_data(self, weights: Matrix) -> tuple[Matrix] | None:
        return (weights,) if self._large else None

    def gradient(self, z: Matrix, *data: Matrix) -> Matrix:
        [weights] = data
        total, squares = np.zeros((len(weights), z.shape[1])), np.zeros(len(weights))
        for tile in tiles(self.n, len(weights)):
            errors = z @ self._q[tile].T - self._errors[tile]
            weighted = errors * weights[:, tile]
            total += weighted @ self._q[tile]
            squares += np.vecdot(weighted, errors)
        return total * (self._variance_df / squares)[:, None]

    def fit(self, weights: Matrix) -> Fits:
        p = len(self._r)
        if self._large:
            data = (weights, 1 / weights.mean(axis=1, keepdims=True))
            shift = bfgs(self._gradient, data, p, 1e-4) * np.sqrt(self._rss / self._total)
            failed = np.isnan(shift[:, 0])
            if failed.any():
                shift[failed] = in_blocks(self._solve, weights[failed], p * p, "Fitting")
        else:
            shift = in_blocks(self._solve, weights, p * p // 8 + 1, "Fitting")
        estimates = self.natural(shift)
        return Fits(estimates, np.isfinite(estimates.sum(axis=1)))

    def squared_error(self, theta: Matrix) -> Vector:
        """The residual sum of squares."""
        return self._rss + squared_norms(self.working(theta))

    def log_likelihood(self, theta: Matrix) -> Vector:
        return -self._total / 2 * np.log(self.squared_error(theta))

    @property
    def sigma(self) -> float:
        """The usual estimate of the errors' standard deviation."""
        return float(np.sqrt(self._rss / self.df))

    def draw_sigma(self, theta: Matrix, rng: np.random.Generator) -> Vector:
        """σ from its posterior given each β: σ² = RSS(β)/χ²ₙ."""
        return np.sqrt(self.squared_error(theta) / rng.chisquare(self._total, len(theta)))

    def posterior(self) -> StudentT:
        """The coefficients' true posterior."""
        lower = np.linalg.qr(self._inverse.T).R.T
        return StudentT(self.mle, self.sigma * lower * np.sign(np.diag(lower)), self.df)

    def marginals(self) -> list[Tabulated]:
        """Each coefficient's true posterior, a scaled t."""
        t = sinh_grid(0, 1, 1e8 if self.df < 10 else 100, 8001)
        log_density = -(self.df + 1) / 2 * np.log1p(t**2 / self.df)
        scales = np.sqrt(squared_norms(self.posterior().lower))
        return [
            Tabulated(centre + scale * t, log_density)
            for centre, scale in zip(self.mle, scales, strict=True)
        ]


class Autoregression(LinearRegression):
    """AR(p) with an intercept, given the first p values: one weight for each later value."""

    def __init__(self, series: Vector, order: int = 1) -> None:
        self.series, self.order = series, order
        lags = [series[order - k : series.size - k] for k in range(1, order + 1)]
        super().__init__(np.column_stack([np.ones(series.size - order), *lags]), series[order:])

    def bias(self) -> Vector:
        """That of least squares, to first order (Shaman and Stine 1988). It understates memory."""
        p, a = self.order, np.r_[1, -self.mle[1:], 0]
        lags = np.arange(1, p + 1)
        total = np.cumsum(a[:p] - a[p:0:-1]) - lags * a[1:-1]
        for j in range((p + 1) // 2):
            is_reached = (lags >= j + 2 - p % 2) & (lags <= p - j) & ((p - j - lags) % 2 == 0)
            total += (a[j - p % 2] - a[p - j]) * is_reached
        slopes = -total / self.n
        return np.r_[-self.design[:, 1:].mean(axis=0) @ slopes, slopes]

    def simulate_paths(self, theta: Matrix, steps: int, rng: np.random.Generator) -> Matrix:
        """One simulated future for each row of coefficients: steps × m."""
        sigma = self.draw_sigma(theta, rng)
        noise = sigma * rng.standard_normal((steps, len(theta)))
        return self.extend(self.series[-self.order :], theta, noise)

    def extend(self, last: Vector, theta: Matrix, noise: Matrix) -> Matrix:
        """Run the recursion on from the `last` p values, through steps × m shocks."""
        path = np.concatenate([np.repeat(last[:, None], len(theta), axis=1), noise])
        intercept, *phi = np.ascontiguousarray(theta.T)
        with np.errstate(over="ignore", invalid="ignore"):
            for t in range(self.order, len(path)):
                path[t] += intercept + sum(a * path[t - k] for k, a in enumerate(phi, 1))
        return path[self.order :]

    def simulate(self, n: int, rng: np.random.Generator) -> "Autoregression":
        first = self.series[: self.order]
        later = self.extend(first, self.mle[None], self.sigma * rng.standard_normal((n, 1)))
        return Autoregression(np.concatenate([first, later[:, 0]]), self.order)
