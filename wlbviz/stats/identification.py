"""Whether a likelihood that depends on linear predictors has one finite maximum."""

import numpy as np

from wlbviz.stats.arrays import Matrix


def _scaled(rows: Matrix) -> Matrix:
    reach = np.abs(rows).max(axis=0, initial=0)
    return rows / np.where(reach > 0, reach, 1)


def has_full_rank(rows: Matrix) -> bool:
    """Whether the columns are linearly independent, whatever their units."""
    p = rows.shape[1]
    return len(rows) >= p and bool(np.linalg.matrix_rank(_scaled(rows), rtol=1e-11) == p)


def escapes(signed: Matrix) -> bool:
    """Whether some direction β has `signed @ β` ≥ 0 throughout and > 0 somewhere (Konis 2007)."""
    from scipy.optimize import linprog

    signed = _scaled(np.unique(signed, axis=0))
    best = linprog(-signed.sum(axis=0), -signed, np.zeros(len(signed)), bounds=(-1, 1))
    return bool(best.status == 0 and -best.fun > 1e-6)
