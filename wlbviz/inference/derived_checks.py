"""What a reader must be told about the draws of a derived quantity."""

import numpy as np

from wlbviz.errors import InputError
from wlbviz.formulas.derived import MAX_MAGNITUDE, Derived
from wlbviz.inference.answers import Answers, Objection, ResultWarning
from wlbviz.inference.warnings import NAMES, raised
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.summaries.distributions import Sample
from wlbviz.words import listing, percent, quoted

MAX_UNDEFINED = 0.01
"""A larger share of the draws could move an end of the interval far."""
_CAUSES = "Look for a logarithm or a root of a negative number, or a division by 0."


def defined(derived: Derived, theta: Matrix) -> dict[str, Vector]:
    """The quantities at these draws, of which some must give each a value."""
    values = derived(theta)
    for name, value in values.items():
        if len(theta) > 1 and np.isnan(value).all():
            raise InputError(f"{quoted(name)} is undefined in every draw. {_CAUSES}")
    return values


def require_estimates(derived: Derived, mle: Vector) -> None:
    for name, value in derived(mle[None]).items():
        if np.isnan(value[0]):
            raise InputError(f"{quoted(name)} is undefined at the fitted coefficients. {_CAUSES}")
        if abs(value[0]) == MAX_MAGNITUDE:
            raise InputError(
                f"{quoted(name)} is beyond {MAX_MAGNITUDE:g} at the fitted coefficients. Derive "
                "its logarithm, or use larger units."
            )


def check(derived: Derived, result: Answers) -> list[ResultWarning]:
    found = list(raised(*(_undefined(name, result) for name in derived.trees)))
    found += raised(*(_overflowing(name, result) for name in derived.trees))
    # A proposal's far points, which have next to no weight, are not draws of the posterior.
    weighted = [weighting.sample for weighting in result.weightings.values()]
    clouds = [each.points[each.weights > 0.1 / each.weights.size] for each in weighted]
    if set(result.calibrated) == set(result.quantities):
        clouds.append(
            np.transpose(list(result.calibrated.values()))[:, : result.problem.model.mle.size]
        )
    for name, divisor in derived.poles(np.vstack([result.raw.estimates, *clouds])).items():
        text = (
            f"{name} divides by {divisor.title}, which takes both signs among the draws. So it "
            "passes through infinity, and its mean and SD mean nothing: read its quantiles."
        )
        found.append(ResultWarning("fit", f"{name} has no bound", text))
    return found


def _undefined(name: str, result: Answers) -> ResultWarning | None:
    shares = {
        method: sample.undefined
        for method, samples in result.posteriors.items()
        if isinstance(sample := samples.get(name), Sample)
        and sample.undefined
        and result.asks_for(method)
    }
    if not shares:
        return None
    told = listing(f"{percent(share)} of {NAMES[method]}" for method, share in shares.items())
    text = f"{name} is undefined in {told}. Its figures and plots describe the rest. {_CAUSES}"
    spoilt = tuple(method for method, share in shares.items() if share > MAX_UNDEFINED)
    objection = Objection(spoilt, f"{name} is often undefined", "leave it out, or derive another")
    brief = f"{name} is sometimes undefined"
    return (
        ResultWarning("fit", brief, text, None, objection)
        if spoilt
        else ResultWarning("method", brief, text)
    )


def _overflowing(name: str, result: Answers) -> ResultWarning | None:
    """Values that are held at the limit matter only if they reach a figure that is reported."""
    has_mean = result.quantities[name].moments >= 1
    tail = 0 if has_mean else min(0.025, (1 - result.level) / 2)
    for method, samples in result.posteriors.items():
        if not (isinstance(sample := samples.get(name), Sample) and result.asks_for(method)):
            continue
        if sample.weights[np.abs(sample.values) == MAX_MAGNITUDE].sum() > tail:
            text = (
                f"In some draws {name} is beyond {MAX_MAGNITUDE:g}, and is held there. So its "
                "mean, its SD and any quantile of that size are too small; the rest hold."
            )
            return ResultWarning("fit", f"{name} has a very long tail", text)
    return None
