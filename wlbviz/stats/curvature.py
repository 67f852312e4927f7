"""The normal approximation at a maximum, by finite differences."""

import numpy as np

from wlbviz.stats.arrays import LogDensity, Matrix, Vector
from wlbviz.stats.linear import cholesky


def laplace_covariance(log_density: LogDensity, mode: Vector) -> Matrix | None:
    """Minus the inverse Hessian at `mode`; None unless that is an interior maximum."""
    p = mode.size
    peak = log_density(mode[None])[0]
    if not np.isfinite(peak):
        return None
    # Steps that lower the density by a set amount suit parameters in any units.
    steps = np.where(mode == 0, 1e-4, 1e-4 * np.abs(mode))
    for _ in range(40):
        sides = log_density(mode + np.concatenate([np.diag(steps), -np.diag(steps)]))
        drop = peak - (sides[:p] + sides[p:]) / 2
        if ((drop > 2e-6) & (drop < 5e-5)).all():
            break
        steps *= np.clip(np.sqrt(1e-5 / np.maximum(drop, 1e-300)), 0.01, 100)
    else:
        return None

    rows, columns = np.triu_indices(p)
    first, second = np.diag(steps)[rows], np.diag(steps)[columns]
    corners = sum(
        a * b * log_density(mode + a * first + b * second) for a in (1, -1) for b in (1, -1)
    )
    information = np.empty((p, p))
    information[rows, columns] = information[columns, rows] = -corners / 4
    if cholesky(information) is None:
        return None
    return np.linalg.inv(information) * np.outer(steps, steps)
