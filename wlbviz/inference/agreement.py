"""How one method's answer stands beside another's: failed, different or alike."""

import numpy as np

from wlbviz.inference.answers import Answers, ResultWarning
from wlbviz.inference.warnings import MATERIAL, NAMES, is_off
from wlbviz.stats.summaries.distributions import CdfDistance, cdf_distance
from wlbviz.stats.summaries.intervals import tails
from wlbviz.words import listing

UNLIKE = 0.25
"""An interval is plainly unlike another if its ends are off, in all, by this share of the width."""


def failure(result: Answers, method: str) -> ResultWarning | None:
    """The warning that rules a method out for its own weights or chains."""
    for warning in result.warnings:
        is_own = warning.subject == method and warning.kind in ("weights", "monte-carlo")
        if is_own and warning.objection and method in warning.objection.methods:
            return warning
    return None


def failures(result: Answers, *methods: str) -> str:
    """A sentence to end a caption that shows these methods, with its leading space; or nothing."""
    names = listing(NAMES[m] for m in methods if m in result.posteriors and failure(result, m))
    return f" {names[0].upper()}{names[1:]} failed." if names else ""


def differs(result: Answers, method: str, name: str) -> bool:
    """Whether an answer is clearly not the advised one."""
    use = result.verdict.use if result.verdict else None
    if use is None or use == method or name not in result.posteriors[use]:
        return False
    difference = _distance(result, method, use, name)
    # Like the raw draws, calibrated ones are never the posterior to the last decimal.
    if "calibrated" in (method, use):
        is_clear = difference.is_significant and difference.size > MATERIAL
    else:
        is_clear = is_off(method, difference)
    return is_clear or _is_unlike(result, method, use, name)


def matches(result: Answers, method: str, reference: str, name: str) -> str:
    """The comparison table's answer to "Does it match?"."""
    difference = _distance(result, method, reference, name)
    is_unlike, has_failed = _is_unlike(result, method, reference, name), failure(result, method)
    if is_off(method, difference) or (is_unlike and (has_failed or difference.size > MATERIAL)):
        return "no"
    if has_failed:
        return "failed"
    if difference.size > MATERIAL:
        return "too few draws to tell"
    if is_unlike or difference.ends > UNLIKE:
        return "not in the tails"
    if difference.is_significant:
        return "nearly"
    return "too few draws to tell" if difference.ends > 0.1 else "yes"


def _distance(result: Answers, method: str, reference: str, name: str) -> CdfDistance:
    return cdf_distance(result.posteriors[method][name], result.posteriors[reference][name])


def _is_unlike(result: Answers, method: str, reference: str, name: str) -> bool:
    """By the intervals as shown. A bad sample's errors are too large for any test to reject it."""
    theirs, levels = result.posteriors[reference][name], tails(result.level)
    # A count needs some slack, or it could miss by a whole step on a tie.
    slack = levels[0] / 5 * result.quantities[name].whole
    least, most = theirs.quantile(levels - slack), theirs.quantile(levels + slack)
    ends = np.array(result.interval(method, name))
    with np.errstate(invalid="ignore"):
        miss = np.abs(ends - np.clip(ends, least, most)).sum()
        return bool(miss > UNLIKE * (most[1] - least[0]))
