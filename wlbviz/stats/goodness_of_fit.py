"""The deviance test of a model for counts, with a p-value that holds for small counts too."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, kl_div

from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.streams import stream

Simulate = Callable[[np.random.Generator, int], Matrix]
"""That many tables from the fitted model, one to a row."""
Refit = Callable[[Matrix], Matrix]
"""What each table's own fit expects of its cells; NaN where there is no fit."""

BORDERLINE = (1e-9, 0.05)
"""The p-values by χ² for which its error in small counts could change a decision."""
BATCHES = (500, 1500, 3000, 5000)
ENOUGH = 10
"""Simulation stops once this many tables fit as badly as the data (Besag and Clifford 1991)."""


@dataclass(frozen=True)
class DevianceTest:
    deviance: float
    df: int
    p_value: float


def deviance(counts: Matrix, expected: Matrix) -> Vector:
    """Poisson's, which is also the multinomial's and binomial's if every outcome has a cell."""
    return 2 * kl_div(counts, expected).sum(axis=-1)


def deviance_test(
    counts: Vector, expected: Vector, df: int, simulate: Simulate, refit: Refit
) -> DevianceTest:
    """By χ² where the answer is plain, and otherwise by a parametric bootstrap.

    Its stream is fixed, so the same counts always get the same p-value.
    """
    observed = float(deviance(counts, expected))
    p_value = float(chdtrc(df, max(observed, 0)))
    if BORDERLINE[0] < p_value < BORDERLINE[1]:
        rng, worse, tried = stream(0, "goodness of fit"), 1, 1
        for size in BATCHES:
            tables = simulate(rng, size)
            # A table with no finite fit is matched ever more closely, so its NaN is not worse.
            worse += int((deviance(tables, refit(tables)) >= observed * (1 - 1e-6)).sum())
            tried += size
            if worse > ENOUGH:
                break
        p_value = worse / tried
    return DevianceTest(observed, df, p_value)
