"""Models that are fitted in well-scaled coordinates, whatever the predictors' units."""

from abc import abstractmethod
from typing import Any

import numpy as np

from wlbviz.lazy import lazy
from wlbviz.models.smooth import Smooth
from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.bootstrap import Fits


class Rescaled(Smooth):
    """The coefficients are `_basis @ z`, and `_objective` is minus the log-likelihood of z."""

    _basis: Matrix
    _observed: Any
    """The objective's data at unit weights."""
    _objective: Any
    _optimum: lazy[Vector]
    """z at the MLE. Raises InputError if there is none."""

    @abstractmethod
    def _quasi_newton(self, weights: Matrix) -> Matrix | None:
        """Quick fits in standard errors from the MLE: NaN where they fail, None if not tried."""

    @abstractmethod
    def _newton(self, weights: Matrix) -> Matrix:
        """z for each row of weights, by the safe method."""

    def fit(self, weights: Matrix) -> Fits:
        shifts = self._quasi_newton(weights)
        if shifts is None:
            z = in_blocks(self._newton, weights, self.block_width, "Fitting")
        else:
            z = self._optimum + shifts @ self._root.T
            failed = np.isnan(z[:, 0])
            if failed.any():
                z[failed] = in_blocks(self._newton, weights[failed], self.block_width, "Fitting")
        return Fits(self.natural(z), np.isfinite(z.sum(axis=1)))

    def natural(self, z: Matrix) -> Matrix:
        return z @ self._basis.T

    def working(self, theta: Matrix) -> Matrix:
        return theta @ self._inverse_basis.T

    def chain_rule(self, z: Matrix, slopes: Matrix) -> Matrix:
        return slopes @ self._basis

    def derivatives(self, z: Matrix, *summaries: Matrix) -> tuple[Vector, Matrix, Matrix]:
        return self._objective(z, *summaries, may_saturate=True)

    def stand_at(self, z: Vector, posterior_root: Matrix) -> None:
        self._optimum, self._root = z, self._capped_root(z, posterior_root)

    @lazy
    def _inverse_basis(self) -> Matrix:
        return np.linalg.inv(self._basis)

    def _standardised_gradient(self, u: Matrix, scale: Vector, *data: Matrix) -> Matrix:
        """In units of standard errors, for weights whose mean is 1/`scale`."""
        # Every fit starts at the MLE, where one evaluation serves them all.
        z = self._optimum + (u if u.any() else u[:1]) @ self._root.T
        return self.gradient(z, *data) @ self._root * scale

    @lazy
    def mle(self) -> Vector:
        return self._basis @ self._optimum

    @lazy
    def _root(self) -> Matrix:
        """A square root of z's covariance."""
        information = self._objective(self._optimum[:, None], *self._observed)[2][:, :, 0]
        return np.linalg.inv(np.linalg.cholesky(information).T)

    @lazy
    def covariance(self) -> Matrix:
        root = self._basis @ self._root
        return root @ root.T
