"""Models whose weighted likelihood has derivatives, so that a penalty can be added to it."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from wlbviz.errors import InputError
from wlbviz.models.base import Model
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.transforms import Transform

MAX_INFLATION = 1e8
"""Where there is no MLE, the likelihood's variance is capped at so many times the posterior's."""


class NoMaximumError(InputError):
    """The likelihood keeps rising as some parameter runs to infinity."""


class Smooth(Model):
    """Derivatives are in the model's own working coordinates z, and of minus the log-likelihood.

    The weights that it is given have a mean of 1 per observation.
    """

    block_width: int
    """The working numbers that `derivatives` needs for each row of weights."""
    is_log_concave = True
    """If not, a prior that conflicts with the data can make a second peak."""

    @property
    @abstractmethod
    def multiplicities(self) -> Vector:
        """How many observations each weight stands for."""

    @abstractmethod
    def natural(self, z: Matrix) -> Matrix:
        """The parameters, for each row of z."""

    @abstractmethod
    def working(self, theta: Matrix) -> Matrix:
        """z, for each row of parameters."""

    @abstractmethod
    def chain_rule(self, z: Matrix, slopes: Matrix) -> Matrix:
        """Slopes in the parameters (… × k × p) as slopes in z, at its k rows."""

    @abstractmethod
    def start(self) -> Vector:
        """A z from which to search, where there is no MLE."""

    @abstractmethod
    def summarise(self, weights: Matrix) -> Sequence[Matrix]:
        """All that `derivatives` needs of the weights, with the draws along the last axis."""

    @abstractmethod
    def derivatives(self, z: Matrix, *summaries: Matrix) -> tuple[Vector, Matrix, Matrix]:
        """The value, gradient and curvature at each column of z, as `newton.minimize` wants."""

    def gradient_data(self, weights: Matrix) -> Sequence[Matrix] | None:
        """All that `gradient` needs, with a row for each draw; None if Hessians are cheap."""
        return None

    def gradient(self, z: Matrix, *data: Matrix) -> Matrix:
        """The gradient alone (draws × p), at each draw's row of z or at one row for all."""
        raise NotImplementedError

    def restricted(self, flat: int) -> "Smooth":
        """The model to penalise, when so many parameters have no prior."""
        return self

    def unbounded(self, flat: Vector) -> list[int]:
        """Which of the parameters with these indices can run to infinity while the rest stay."""
        return []

    def stand_at(self, z: Vector, posterior_root: Matrix) -> None:
        """Let a posterior's mode stand for the MLE that these data lack.

        `posterior_root` is a square root of z's posterior covariance.
        """
        raise NotImplementedError

    def _capped_root(self, z: Vector, posterior_root: Matrix) -> Matrix:
        """A square root of the inverse information at z, where the likelihood may be flat."""
        observed = self.summarise(np.ones((1, self.n)))
        information = self.derivatives(z[:, None], *observed)[2][:, :, 0]
        shares, vectors = np.linalg.eigh(posterior_root.T @ information @ posterior_root)
        return posterior_root @ vectors / np.sqrt(np.maximum(shares, 1 / MAX_INFLATION))

    def straightened(self, mode: Vector, covariance: Matrix, loose: Vector) -> Transform | None:
        """`sampling_scale` for a posterior in which no prior holds the `loose` parameters."""
        return None
