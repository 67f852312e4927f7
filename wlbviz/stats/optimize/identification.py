"""Whether a likelihood that depends on linear predictors has one finite maximum."""

import numpy as np

from wlbviz.progress import report
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.linalg import qr_r

COLLINEAR = (
    "The predictors are collinear, so the coefficients are not determined. "
    "Each predictor must vary, apart from the others."
)


def _independent(upper: Matrix, least: float) -> bool:
    lengths = np.linalg.norm(upper, axis=0)
    p = lengths.size
    return bool(lengths.all() and np.linalg.matrix_rank(upper / lengths, rtol=least) == p)


def has_full_rank(rows: Matrix) -> bool:
    """Whether the columns are linearly independent, whatever their units."""
    return len(rows) >= rows.shape[1] and _independent(qr_r(rows), 1e-11)


def precondition(rows: Matrix) -> tuple[Matrix, Matrix]:
    """`rows @ basis`, whose columns are far from parallel, and that basis.

    Years beside their squares lose most digits of a Hessian. Columns that are far apart already,
    or beyond repair, are returned as they are.
    """
    upper = qr_r(rows)
    if len(rows) < rows.shape[1] or _independent(upper, 1e-2) or not _independent(upper, 1e-11):
        return rows, np.eye(rows.shape[1])
    basis = np.linalg.inv(upper)
    return rows @ basis, basis


def is_separated(signed: Matrix) -> bool:
    """Whether some direction β has `signed @ β` ≥ 0 throughout and > 0 somewhere (Konis 2007)."""
    return separating_direction(signed) is not None


def unbounded_columns(signed: Matrix, free: Vector) -> list[int]:
    """Columns among the `free` that such directions move. With those held too, none is left."""
    found: list[int] = []
    while free.size:
        columns = signed[:, free]
        rows, basis = precondition(columns)
        if (direction := separating_direction(rows)) is None:
            break
        moves = np.abs(basis @ direction) * np.abs(columns).max(axis=0)
        is_moved = moves > 1e-6 * moves.max()
        found, free = [*found, *free[is_moved].tolist()], free[~is_moved]
    return sorted(found)


def separating_direction(signed: Matrix, aim: Vector | None = None) -> Vector | None:
    """A β with `signed @ β` ≥ 0, along which `aim @ β` > 0. By default the aim is the rows' sum.

    The linear programme starts with a few of the rows, and takes in those that its answer breaks.
    """
    from scipy.optimize import linprog

    n, p = signed.shape
    reach = np.maximum(signed.max(axis=0), -signed.min(axis=0))
    reach = np.where(reach > 0, reach, 1)
    gain, batch = (signed.sum(axis=0) if aim is None else aim) / reach, 200 + 4 * p
    held: Vector = np.unique(np.linspace(0, n - 1, batch).astype(int))
    while True:
        report("Checking")
        best = linprog(-gain, -signed[held] / reach, np.zeros(held.size), bounds=(-1, 1))
        if best.status != 0 or -best.fun <= 1e-6:
            return None
        margins = signed @ (best.x / reach)
        margins[held] = 0
        worst = np.argsort(margins)[:batch]
        if margins[worst[0]] >= -1e-9:
            return best.x / reach
        held = np.concatenate([held, worst[margins[worst] < -1e-9]])
