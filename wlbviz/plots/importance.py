"""The importance weights: their cumulative curve, and the 10–90% rule."""

from typing import Any

import numpy as np
from scipy.special import chdtri

from wlbviz.analysis import charts
from wlbviz.analysis.bootstrap_example import BootstrapExample
from wlbviz.analysis.charts import Axis, Chart
from wlbviz.analysis.result import METHODS, Result
from wlbviz.words import number, percent

NO_WEIGHTS = "The draws diagnosed here have no density, so there are no SIR weights."
SHARES = tuple((share / 100, f"{share}%") for share in range(0, 101, 25))
LIGHT_POINTS = 700
"""Of the weights that the rule ignores, about this many are drawn."""


def cumulative_chart(example: BootstrapExample[Any], result: Result) -> Chart:
    sir, adaptive = (result.weightings.get(method) for method in ("sir", "adaptive"))
    normal, none = example.normal_weights(), ((), ())
    x, y = sir.health.curve if sir else none
    reading = NO_WEIGHTS
    if sir:
        reading = (
            f"The heaviest {percent(sir.health.half_weight)} of the draws carry half the SIR "
            f"weight. Δ = {sir.health.area:.3f}, "
            f"and the effective sample size is {sir.health.ess:,.0f}."
        )
    return Chart(
        "Is the weight spread evenly?",
        reading,
        Axis("Share of the draws, heaviest first", 0, 1.01, ticks=SHARES),
        Axis("Share of the weight", 0, 1.02, ticks=SHARES),
        [
            charts.band("sir", x, x, y, label="Δ"),
            charts.line("guide", [0, 1], [0, 1], label="Equal"),
            charts.line("normal", *(normal.curve if normal else none), label="Normal proposal"),
            charts.line(
                "adaptive", *(adaptive.health.curve if adaptive else none), label="Adaptive"
            ),
            charts.line("sir", x, y, label=METHODS["sir"]),
            charts.points(
                "data", [sir.health.half_weight] if sir else (), 0.5, label="Half", size=9
            ),
        ],
    )


def rule_chart(example: BootstrapExample[Any], result: Result) -> Chart:
    rule = result.rule
    distance = weight = np.empty(0)
    heavy, limit, dimensions, reading = np.empty(0, bool), np.nan, 1, NO_WEIGHTS
    if rule:
        sample = result.weightings["sir"].sample
        distance, weight = rule.distances, sample.weights * sample.weights.size
        heavy, limit, dimensions = rule.heavy, rule.limit, sample.points.shape[1]
        count = f"the {heavy.sum():,} heaviest draws" if heavy.sum() > 1 else "the heaviest draw"
        some = "" if rule.outside == heavy.sum() else f"{rule.outside:,} of "
        reading = (
            f"Yes, it passes: the 90% line encloses {count}."
            if rule.passes
            else f"No, it fails: the 90% line leaves out {some}{count}."
        )
        if rule.correlation is not None:
            verdict = "passes" if rule.correlation_passes else "fails"
            value = number(rule.correlation, beside=1)
            reading += f" The correlation rule {verdict} (r\u00a0=\u00a0{value})."
    x = Axis(
        "Mahalanobis distance from the draws' mean", 0, 1.1 * np.sqrt(chdtri(dimensions, 1e-5))
    )
    ticks = tuple((tick, f"{tick:g}") for tick in (0.1, 0.3, 1, 3, 10, 30))
    y = Axis("Weight ÷ mean weight", 0.07, 60, log=True, ticks=ticks)
    beyond = heavy & (distance > limit)
    light = ~heavy & (np.arange(heavy.size) < LIGHT_POINTS)
    light[np.flatnonzero(~heavy & (weight > 2))[:200]] = True
    # A point off the scale is pinned to the edge, so that no heavy weight goes unseen.
    d, u = np.minimum(distance, 0.99 * x.high), np.clip(weight, 1.1 * y.low, y.high / 1.2)
    return Chart(
        "10–90% rule: are the heaviest weights central?",
        reading,
        x,
        y,
        [
            charts.cloud("sir", d[light], u[light], label="Other draws"),
            charts.line("information", limit, [y.low, y.high] if rule else (), label="90% line"),
            charts.points(
                "data", d[heavy & ~beyond], u[heavy & ~beyond], label="Heaviest 10%", size=6
            ),
            charts.points("alarm", d[beyond], u[beyond], label="Heavy and beyond the line", size=8),
        ],
        "" if rule else NO_WEIGHTS,
    )
