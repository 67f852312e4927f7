"""What can be learnt of a user's own functions without knowing their form."""

from dataclasses import replace

import numpy as np

from wlbviz.inference import coverage_checks, model_checks, warnings
from wlbviz.inference.answers import Answers, Objection, ResultWarning
from wlbviz.inference.warnings import raised
from wlbviz.models.functions.model import FunctionModel
from wlbviz.stats import sandwich
from wlbviz.stats.arrays import Matrix
from wlbviz.stats.calibration.spread import Spread

MAX_ON_BOUNDARY = 0.025
"""The share of the draws that puts an end of the interval there."""


def misfit(model: FunctionModel) -> ResultWarning | None:
    if (influence := _influence(model)) is None or model.covariance is None:
        return None
    excess = sandwich.excess_of_influence(influence, np.diag(model.covariance))
    return model_checks.misfit(model.names, excess, "unequal variance or outliers")


def check(result: Answers, unit: str, of_model: ResultWarning | None) -> tuple[ResultWarning, ...]:
    """`of_model` is what `misfit` found."""
    names, problem = list(result.quantities), result.problem
    assert result.spread is not None
    draws = result.raw.estimates
    fixed = np.ptp(draws, axis=0) <= 1e-12 * np.abs(draws).max(axis=0)
    unmoved, boundary = coverage_checks.unmoved(names, fixed, unit), _boundary(result)
    unmeasured = coverage_checks.unmeasured(names, ~result.spread.measured & ~fixed, unit)
    if not problem.has_density:
        return raised(unmoved, boundary, unmeasured)
    doubt = coverage_checks.dependent(unit) if unit != "row" else of_model
    can_calibrate = not any(w.objection for w in raised(unmoved, boundary, unmeasured))
    can_calibrate &= not coverage_checks.is_curved(result)
    if doubt is None and can_calibrate and (usual := _usual(problem.model)):
        doubt = coverage_checks.too_narrow(result, usual)
    # The corrections never use the estimator, so a posterior that stands is none the worse for it.
    if doubt is None:
        return raised(unmoved and replace(unmoved, subject="wlb", objection=None), boundary)
    return raised(doubt, unmoved, boundary, unmeasured)


def _boundary(result: Answers) -> ResultWarning | None:
    if not (found := warnings.boundary(result)):
        return None
    free = result.problem.model.bounds.unconstrain(result.raw.estimates)
    if np.mean(~np.isfinite(free), axis=0).max() <= MAX_ON_BOUNDARY:
        return found[0]
    remedy = "widen the bounds, or fix that parameter at its bound"
    objection = Objection(("calibrated",), "many draws lie on a bound", remedy)
    return replace(found[0], subject="calibrated", objection=objection)


def _usual(model: FunctionModel) -> Spread | None:
    """The normal approximation to the posterior, on the unconstrained scale."""
    if model.covariance is None:
        return None
    steps = np.diag(1e-4 * np.sqrt(np.diag(model.covariance)))
    free = model.bounds.unconstrain(model.mle + np.vstack([0 * model.mle, steps]))
    return Spread.of((free[1:] - free[0]) / 1e-4)


def _influence(model: FunctionModel) -> Matrix | None:
    """Each row's pull on each parameter, by central differences of its log-likelihood."""
    if not model.likelihood or model.covariance is None:
        return None
    # A step along a column of the covariance differentiates straight to the pull.
    steps = 1e-3 / np.sqrt(np.diag(model.covariance))
    shifts = steps[:, None] * model.covariance
    low, high = np.transpose(model.bounds.limits)
    if (np.abs(shifts) >= np.minimum(model.mle - low, high - model.mle)).any():
        return None
    terms = model.likelihood
    with np.errstate(all="ignore"):
        pulls = np.transpose([terms(model.mle + s) - terms(model.mle - s) for s in shifts])
    return pulls / (2 * steps) if np.isfinite(pulls).all() else None
