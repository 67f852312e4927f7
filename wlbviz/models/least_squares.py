"""Normal errors, whose variance each fit maximises over."""

import numpy as np

from wlbviz.stats.arrays import Matrix, Vector


def profile_variance(
    observations: float, squares: Vector, gradient: Matrix, curvature: Matrix
) -> tuple[Vector, Matrix, Matrix]:
    """Minus the log-likelihood and its derivatives, from a sum of squares and those of its half.

    A fixed variance would make the draws too narrow where a prior conflicts with the data.
    """
    precision = observations / squares
    return observations / 2 * np.log(squares), gradient * precision, curvature * precision
