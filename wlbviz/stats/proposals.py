"""Heavy-tailed proposals whose densities are known exactly."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import gammaln

from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.linear import squared_norms, whiten


class Proposal(Protocol):
    def draw(self, size: int, rng: np.random.Generator) -> Matrix: ...

    def log_density(self, points: Matrix) -> Vector: ...


def _t_noise(df: float, size: int, d: int, rng: np.random.Generator) -> Matrix:
    return rng.standard_normal((size, d)) * np.sqrt(df / rng.chisquare(df, (size, 1)))


def _t_constant(df: float, lower: Matrix) -> float:
    d = len(lower)
    constant = gammaln((df + d) / 2) - gammaln(df / 2) - d / 2 * np.log(df * np.pi)
    return float(constant - np.log(np.diag(lower)).sum())


@dataclass(frozen=True)
class StudentT:
    """A multivariate t with scale matrix `lower @ lower.T`."""

    centre: Vector
    lower: Matrix
    df: float

    def draw(self, size: int, rng: np.random.Generator) -> Matrix:
        return self.centre + _t_noise(self.df, size, self.centre.size, rng) @ self.lower.T

    def log_density(self, points: Matrix) -> Vector:
        distances = squared_norms(whiten(points, self.centre, self.lower))
        power = (self.df + self.centre.size) / 2
        return _t_constant(self.df, self.lower) - power * np.log1p(distances / self.df)


@dataclass(frozen=True)
class KernelMixture:
    """Equal shares of t₄ kernels with a common scale matrix."""

    centres: Matrix
    lower: Matrix
    df = 4

    def draw(self, size: int, rng: np.random.Generator) -> Matrix:
        count, d = self.centres.shape
        noise = _t_noise(self.df, size, d, rng)
        return self.centres[rng.integers(count, size=size)] + noise @ self.lower.T

    def log_density(self, points: Matrix) -> Vector:
        count, d = self.centres.shape
        origin, lower = self.centres.mean(axis=0), self.lower * np.sqrt(self.df)
        z, c = whiten(points, origin, lower), whiten(self.centres, origin, lower)
        # One product gives 1 + distance²/df for every pair.
        a = np.column_stack([z, 1 + squared_norms(z), np.ones(len(z))]).astype(np.float32)
        b = np.column_stack([-2 * c, np.ones(count), squared_norms(c)]).astype(np.float32)
        shares = np.full(count, 1 / count, np.float32)

        def mean_kernel(rows: Matrix) -> Vector:
            base = np.reciprocal(rows @ b.T)
            kernels = base * (np.sqrt(base) if d % 2 else base)
            for _ in range((self.df + d - 3) // 2):
                kernels *= base
            return kernels @ shares

        with np.errstate(divide="ignore", under="ignore"):
            means = in_blocks(mean_kernel, a, count).astype(float)
            return _t_constant(self.df, self.lower) + np.log(means)


@dataclass(frozen=True)
class Defended:
    """A proposal mixed with a share of a wide one, which bounds the importance weights."""

    main: Proposal
    wide: Proposal
    share: float

    def draw(self, size: int, rng: np.random.Generator) -> Matrix:
        from_wide = rng.random(size) < self.share
        count = int(from_wide.sum())
        main, wide = self.main.draw(size - count, rng), self.wide.draw(count, rng)
        points = np.empty((size, main.shape[1]))
        points[~from_wide], points[from_wide] = main, wide
        return points

    def log_density(self, points: Matrix) -> Vector:
        return np.logaddexp(
            np.log1p(-self.share) + self.main.log_density(points),
            np.log(self.share) + self.wide.log_density(points),
        )
