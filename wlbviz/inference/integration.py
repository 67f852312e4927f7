"""Quadrature that holds up when a predictor is far from zero, or a tail is long."""

import numpy as np

from wlbviz.models.base import Model
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.quadrature import marginals
from wlbviz.stats.summaries.distributions import Tabulated
from wlbviz.stats.transforms import REAL, Bounds

RIDGE = 0.99
"""A correlation at which the posterior slips between the points of an upright grid."""


def integrated(model: Model, covariance: Matrix) -> list[Tabulated]:
    """The posteriors of one or two parameters; none if no grid resolves them."""
    found = _on_even_grid(model, covariance)
    return found or (_on_sinh_grid(model, covariance) if model.sampling_scale() else [])


def _on_sinh_grid(model: Model, covariance: Matrix) -> list[Tabulated]:
    """For a first parameter with the tails of a t, which asinh makes exponential."""
    centre, other = model.mode
    unit = np.sqrt(covariance[0, 0] - covariance[0, 1] ** 2 / covariance[1, 1])

    def warped(points: Matrix) -> Vector:
        theta = np.c_[centre + unit * np.sinh(points[:, 0]), points[:, 1]]
        return model.log_posterior(theta) + np.log(np.cosh(points[:, 0]))

    if not (both := marginals(warped, model.bounds, np.array([0, other]))):
        return []
    low, high = both[0].quantile(np.array([1e-9, 1 - 1e-9]))
    grid = np.linspace(low, high, 8001)
    heights = np.log(both[0].density(grid) / np.cosh(grid) + 1e-300)
    return [Tabulated(centre + unit * np.sinh(grid), heights), both[1]]


def _on_even_grid(model: Model, covariance: Matrix) -> list[Tabulated]:
    if (
        len(covariance) == 1
        or covariance[0, 1] ** 2 < RIDGE**2 * covariance[0, 0] * covariance[1, 1]
    ):
        return marginals(model.log_posterior, model.bounds, model.mode) or []
    found = []
    for kept, other in ((0, 1), (1, 0)):
        # Shearing the other parameter sets the ridge upright, and leaves this marginal alone.
        shear = np.zeros((2, 2))
        shear[kept, other] = covariance[kept, other] / covariance[kept, kept]

        def upright(points: Matrix, shear: Matrix = shear) -> Vector:
            return model.log_posterior(points + (points - model.mode) @ shear)

        limits = [REAL if k == other else pair for k, pair in enumerate(model.bounds.limits)]
        if not (both := marginals(upright, Bounds(limits), model.mode)):
            return []
        found.append(both[kept])
    return found
