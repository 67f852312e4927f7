"""Newton's method for thousands of related problems at once."""

from collections.abc import Callable, Sequence

import numpy as np

from wlbviz.progress import report
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.linalg import solve_each

Objective = Callable[..., tuple[Vector, Matrix, Matrix]]
"""Parameters (p × k) and each problem's data in; value, gradient and curvature out.

The curvature (p × p × k) may be any positive definite stand-in for the Hessian, such as
Gauss–Newton's. Problems run along the last axis of every array.
"""

TOLERANCE = 1e-6
ITERATIONS = 80


def with_differenced_hessian(objective: Objective, step: float) -> Objective:
    """The same with its true Hessian, wherever that is positive definite."""

    def exact(theta: Matrix, *data: Matrix) -> tuple[Vector, Matrix, Matrix]:
        value, gradient, curvature = objective(theta, *data)
        moved = [objective(theta + move[:, None], *data)[1] for move in step * np.eye(len(theta))]
        hessian = (np.array(moved) - gradient) / step
        is_usable = np.isfinite(solve_each(hessian, gradient)[0])
        return value, gradient, np.where(is_usable, hessian, curvature)

    return exact


def minimize(
    objective: Objective,
    data: Sequence[Matrix],
    *,
    start: Vector,
    scale: Vector,
    max_step: Vector | float = np.inf,
    max_distance: Vector | float = np.inf,
    xtol: Vector | float = 0,
) -> Fits:
    """Minimise each problem from a common start.

    A problem has converged when its full step is negligible beside `scale`, the parameters'
    standard errors. A test on the value would also pass fits that are drifting to infinity.
    No step is longer than `max_step`, and a fit that goes further than `max_distance` has failed.
    With an exact Hessian, a step leaves an error of about its own square, so the caller may
    name a `xtol` step size that is taken without a further look.
    """
    count = data[0].shape[-1]
    estimates = np.full((start.size, count), np.nan)
    origin, scale = start[:, None], scale[:, None]
    max_step, max_distance = np.reshape(max_step, (-1, 1)), np.reshape(max_distance, (-1, 1))
    least = np.reshape(xtol, (-1, 1))
    active: Vector = np.arange(count)
    theta = np.repeat(origin, count, axis=1)
    length = np.ones(count)

    with np.errstate(all="ignore"):
        value, gradient, curvature = objective(theta, *data)
        step = -solve_each(curvature, gradient)
        slope = (gradient * step).sum(axis=0)
        for _ in range(ITERATIONS):
            moved = np.abs(theta - origin)
            done = (np.abs(step) <= np.maximum(TOLERANCE * (scale + moved), least)).all(axis=0)
            going = (
                ~done & np.isfinite(slope) & (moved <= max_distance).all(axis=0) & (length > 1e-9)
            )
            if not going.all():
                estimates[:, active[done]] = (theta + step)[:, done]
                if not going.any():
                    break
                keep = np.flatnonzero(going)
                active, theta, value, step, slope, length, *data = (
                    a.take(keep, axis=-1)
                    for a in (active, theta, value, step, slope, length, *data)
                )
            report("Fitting")

            length = np.minimum(length, (max_step / np.abs(step)).min(axis=0))
            trial = theta + length * step
            new_value, gradient, curvature = objective(trial, *data)
            new_step = -solve_each(curvature, gradient)
            new_slope = (gradient * new_step).sum(axis=0)
            better = (new_value <= value + 1e-11 * np.abs(value)) & np.isfinite(new_slope)
            # Where the last step's line had its minimum tells how wrong the curvature is.
            # Carrying that over cures Gauss–Newton's slow progress under large residuals.
            ideal = length * slope / (slope - (gradient * step).sum(axis=0))
            carried = np.where(ideal > 0, np.clip(ideal, 0.1, 4), 1)
            carried[np.abs(new_slope) < 0.05 * np.abs(slope)] = 1
            length = np.where(better, carried, length / 3)
            theta, step = np.where(better, trial, theta), np.where(better, new_step, step)
            value, slope = np.where(better, new_value, value), np.where(better, new_slope, slope)
    return Fits(estimates.T, np.isfinite(estimates).all(axis=0))
