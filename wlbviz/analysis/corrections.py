"""What a correction of the raw draws hands back, and how its weights are judged."""

from collections.abc import Mapping
from dataclasses import dataclass

from wlbviz.analysis.charts import Axis
from wlbviz.analysis.result import Weighting
from wlbviz.stats import importance
from wlbviz.stats.arrays import LogDensity, Matrix, Vector
from wlbviz.stats.diagnostics import Health, health, rule_10_90
from wlbviz.stats.distributions import Distribution
from wlbviz.stats.importance import Weighted
from wlbviz.stats.streams import stream

REFERENCE_DRAWS = 5000
"""Draws in the simulations that α and the seed leave alone."""
MOST_STEPS = 1000
"""Draws, or resamples, that can be replayed one at a time."""


@dataclass(frozen=True)
class Answer:
    """One correction: its weights, and what they make of each quantity."""

    weighting: Weighting | None
    distributions: Mapping[str, Distribution]


@dataclass(frozen=True)
class Part:
    """A piece of the posterior, seen through one number."""

    name: str
    values: Vector
    """That number at each WLB draw."""
    axis: Axis
    truth: Distribution


def judged(sample: Weighted, picks: Vector) -> Weighting:
    """SIR weights with their diagnostics and the 10–90% rule."""
    rule = rule_10_90(sample.points, sample.weights)
    return Weighting(sample, health(sample.weights), rule, picks[:MOST_STEPS].copy())


def normal_health(
    log_posterior: LogDensity, mean: Vector, covariance: Matrix | None
) -> Health | None:
    if covariance is None:
        return None
    rng = stream(0, "normal")
    sample = importance.normal_proposal(log_posterior, mean, covariance, REFERENCE_DRAWS, rng)
    return health(sample.weights) if sample else None
