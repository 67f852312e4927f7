"""Which methods of a result have joint draws, and those draws."""

import numpy as np

from wlbviz.inference.advice import advised
from wlbviz.inference.answers import Answers
from wlbviz.inference.joint_draws import JointDraws
from wlbviz.inference.posterior_draws import posterior_draws


def methods_with_draws(result: Answers) -> list[str]:
    """The raw draws come first, if they were asked for."""
    drawn = [m for m in result.posteriors if m in ("reweighted", "exact", advised(result))]
    return list(dict.fromkeys([*_sampled(result), *drawn]))


def method_draws(result: Answers, method: str) -> JointDraws:
    return _sampled(result).get(method) or JointDraws.numbered(posterior_draws(result, method))


def _sampled(result: Answers) -> dict[str, JointDraws]:
    """The samples that the result keeps."""
    if result.bootstrap is None:
        return {}
    kept, found = np.flatnonzero(result.raw.converged) + 1, {}
    if result.asks_for("wlb"):
        found["wlb"] = JointDraws(kept, dict(result.raw.values))
    if result.calibrated and "calibrated" in result.posteriors:
        found["calibrated"] = JointDraws(kept, dict(result.calibrated))
    for method, weighting in result.weightings.items():
        if weighting.values is not None:
            weights = weighting.sample.weights
            numbers = kept if method == "sir" else np.arange(1, weights.size + 1)
            found[method] = JointDraws(numbers, dict(weighting.values), weights)
    return found
