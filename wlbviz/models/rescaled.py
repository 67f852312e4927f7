"""Models that are fitted in well-scaled coordinates, whatever the predictors' units."""

from abc import abstractmethod
from typing import Any

import numpy as np

from wlbviz.lazy import lazy
from wlbviz.models.base import Model
from wlbviz.stats.arrays import Matrix, Vector


class Rescaled(Model):
    """The coefficients are `_basis @ z`, and `_objective` is minus the log-likelihood of z."""

    _basis: Matrix
    _observed: Any
    """The objective's data at unit weights."""
    _objective: Any

    @abstractmethod
    def _find_optimum(self) -> Vector:
        """z at the MLE. Raises InputError if there is none."""

    @lazy
    def _optimum(self) -> Vector:
        return self._find_optimum()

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
