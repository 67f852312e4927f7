"""The fit to weights that were set by hand. Unlike random ones, they can be zero."""

import numpy as np

from wlbviz.errors import InputError
from wlbviz.models.penalised import Penalised
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.streams import stream
from wlbviz.teaching.ask.selections import ByHand
from wlbviz.teaching.ask.subject import Subject
from wlbviz.words import counted

NUDGES = np.array([[1e-6], [1e-9]])
"""The sizes of the weights that stand in for zeros, to see if the fit depends on them."""
TOO_ALIKE = "The observations that still have weight are too few or too alike for a finite maximum."
UNBOUNDED = "The weighted likelihood keeps rising as a parameter runs to its limit."
UNSETTLED = (
    "These weights do not settle it: the least weight on the observations that are left out "
    "would give quite another answer."
)


def fit_by_hand(subject: Subject, hand: ByHand) -> tuple[Matrix, dict[str, Vector]]:
    """The maximiser as one row, and each quantity there. Raises if there is no one maximum."""
    if not hand.weights[subject.member >= 0].any():
        raise InputError("Every weight is zero, so there is nothing to fit.")
    model, weights = subject.result.problem.model, hand.weights / hand.weights.mean()
    rows = weights[None]
    if not weights.all():
        nudges = NUDGES * stream(0, "nudges").uniform(0.1, 1, (2, weights.size))
        rows = np.vstack([weights, np.where(weights > 0, weights, nudges)])
    with np.errstate(all="ignore"):
        try:
            if isinstance(model, Penalised) and hand.centres is not None:
                fits = model.fit(rows, hand.centres.repeat(len(rows), axis=0))
            else:
                fits = model.fit(rows)
        except np.linalg.LinAlgError:
            raise InputError(_cause(subject, weights, TOO_ALIKE)) from None
    is_found = fits.converged & np.isfinite(fits.estimates).all(axis=1)
    low, high = np.quantile(subject.result.raw.estimates, [0.16, 0.84], axis=0)
    estimate = fits.estimates[0]
    slack = 0.05 * (high - low) + 1e-3 * np.abs(estimate - model.mode) + 1e-6 * np.abs(estimate)
    if not is_found[0]:
        raise InputError(_cause(subject, weights, TOO_ALIKE if is_found.any() else UNBOUNDED))
    if (np.abs(fits.estimates[is_found] - estimate) > slack + 1e-9).any():
        raise InputError(_cause(subject, weights, UNSETTLED))
    return estimate[None], _values(subject, estimate, hand.luck)


def _cause(subject: Subject, weights: Vector, otherwise: str) -> str:
    model = subject.result.problem.model
    if own := model.obstacle(weights):
        return own
    if (left := int(np.count_nonzero(weights[subject.member >= 0]))) < model.mle.size:
        return (
            f"Only {counted(left, 'observation')} {'has' if left == 1 else 'have'} any weight, "
            f"which is too few to fix {model.mle.size} parameters."
        )
    return otherwise


def _values(subject: Subject, estimate: Vector, luck: int) -> dict[str, Vector]:
    problem, rng = subject.result.problem, subject.example.sampling().rng("raw")
    if not problem.plug_in:
        return problem.evaluate(estimate[None], rng)
    # In that draw's row, a simulated quantity meets the random numbers that the draw met.
    rows = subject.result.raw.estimates.copy()
    index = min(int(np.searchsorted(subject.numbers, luck)), len(rows) - 1)
    rows[index] = estimate
    return {name: v[index : index + 1] for name, v in problem.evaluate(rows, rng).items()}
