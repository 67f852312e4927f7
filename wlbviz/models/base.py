"""What the bootstrap needs from a model."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.optimize.curvature import laplace_covariance
from wlbviz.stats.quadrature import on_grid
from wlbviz.stats.transforms import Bounds, Transform


class Model(ABC):
    """A likelihood with its data and its prior.

    Parameters travel as rows of an m × p matrix. A nuisance variance is not among them: it is
    integrated out of `log_likelihood`.
    """

    n: int
    """Observations in the data."""
    bounds: Bounds
    """The parameters' bounds, and through them the map to a free scale."""
    pseudo_observations = 0
    """Extra weights, after the data's own, that stand for a prior."""
    cost = 1.0
    """Time to fit one weight, relative to drawing it."""

    @abstractmethod
    def fit(self, weights: Matrix) -> Fits:
        """Maximise the weighted likelihood for each row of a draws × `width` matrix."""

    @abstractmethod
    def log_likelihood(self, theta: Matrix) -> Vector:
        """The log-likelihood of all the data, up to a constant."""

    def log_prior(self, theta: Matrix) -> Vector:
        """Flat, unless a model says otherwise."""
        return np.zeros(len(theta))

    def likelihood_gradient(self, theta: Matrix) -> Matrix | None:
        """The log-likelihood's slopes (m × p), if it is concave and every parameter is real.

        They only steer proposals, so they need not be precise.
        """
        return None

    def prior_gradient(self, theta: Matrix) -> Matrix:
        """The same for the log prior."""
        return np.zeros_like(theta)

    def ridge_transform(self) -> Transform | None:
        """A free scale on which the likelihood's curved ridges are straight, if one is known."""
        return None

    def sampling_scale(self) -> Transform | None:
        """A free scale to sample on first, where the plain one would hide a long tail."""
        return None

    def information(self, theta: Vector) -> Vector | None:
        """Fisher's I(θ) up to a constant, if the model has one parameter."""
        return None

    def obstacle(self, weights: Vector) -> str:
        """Why these weights, of which some may be zero, allow no fit; if the model can tell."""
        return ""

    def simulate(self, n: int, rng: np.random.Generator) -> "Model":
        """The same model on n observations simulated from its fit."""
        raise NotImplementedError

    @property
    def width(self) -> int:
        return self.n + self.pseudo_observations

    @lazy
    def mle(self) -> Vector:
        fit = self.fit((np.arange(self.width) < self.n).astype(float)[None])
        if not fit.converged[0]:
            raise InputError("The likelihood of these data has no finite maximum.")
        return fit.estimates[0]

    @property
    def mode(self) -> Vector:
        """The fit at unit weights: the MLE, unless priors enter the fits."""
        return self.mle

    @lazy
    def covariance(self) -> Matrix | None:
        """The inverse of the observed information; None if the MLE is on a boundary."""
        return laplace_covariance(lambda theta: self._within(theta, prior=False), self.mle)

    def log_posterior(self, theta: Matrix) -> Vector:
        """Likelihood × prior, and −inf outside the bounds."""
        return self._within(theta, prior=True)

    def log_posterior_on_grid(self, axes: Sequence[Vector]) -> Matrix:
        """At every combination of these values of the parameters."""
        return on_grid(self.log_posterior, axes)

    def _within(self, theta: Matrix, *, prior: bool) -> Vector:
        with np.errstate(all="ignore"):
            values = self.log_likelihood(theta) + (self.log_prior(theta) if prior else 0)
        inside = np.isfinite(values)
        for column, (low, high) in zip(theta.T, self.bounds.limits, strict=True):
            if low > -np.inf:
                inside &= (column >= low) & (column <= high)
        return np.where(inside, values, -np.inf)
