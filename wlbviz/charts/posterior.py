"""The WLB histogram, with the corrected and true posteriors."""

from typing import Any

import numpy as np

from wlbviz.charts import marks
from wlbviz.charts.marks import Axis, Chart, Role
from wlbviz.inference import Problem, Result
from wlbviz.inference.advice import advised
from wlbviz.inference.agreement import failures
from wlbviz.inference.answers import METHODS
from wlbviz.inference.corrections import reference_posterior
from wlbviz.inference.draws import pilot_draws
from wlbviz.inference.warnings import NAMES
from wlbviz.stats.arrays import Vector
from wlbviz.stats.summaries.distributions import Distribution, Sample
from wlbviz.words import percent

BINS = 60
CURVES: tuple[Role, ...] = ("exact", "sir", "adaptive")


class Histogram:
    """The bins and axes for one quantity, which α and the draws leave alone."""

    def __init__(self, problem: Problem[Any], name: str, x: Axis) -> None:
        self.x = x
        self._bounds = problem.quantities[name].bounds
        width = np.ceil((x.high - x.low) / BINS)
        self.edges = np.arange(x.low, x.high + width - 0.5, width) if x.whole else x.grid(BINS + 1)
        truth = self.curve(reference_posterior(problem, name))[1].max()
        pilot = self.heights(Sample(pilot_draws(problem).values[name])).max()
        top = 1.25 * np.clip(pilot, 1.1 * truth, 3 * truth)
        self.y = Axis("Probability" if x.whole else "Density", 0, float(top))

    def heights(self, distribution: Distribution) -> Vector:
        return distribution.masses(self.edges) / np.diff(self.edges)

    def curve(self, distribution: Distribution) -> tuple[Vector, Vector]:
        if self.x.whole:
            return (self.edges[1:] + self.edges[:-1]) / 2, self.heights(distribution)
        grid = self.x.grid()
        # A density can be infinite on a bound, so the curve stops just short of it.
        grid[[0, -1]] += np.array([0.25, -0.25]) * (grid[1] - grid[0])
        return grid, distribution.density(grid, self._bounds)

    def bars(self, heights: Vector, role: Role, label: str) -> marks.Layer:
        inset = 0.05 * np.diff(self.edges)
        return marks.bars(
            role, self.edges[:-1] + inset, self.edges[1:] - inset, heights, label=label
        )


def histogram(problem: Problem[Any], name: str, x: Axis) -> Histogram:
    return problem.once(("histogram", name), lambda: Histogram(problem, name, x))


def posterior_chart(result: Result, name: str, x: Axis) -> Chart:
    frame, raw = histogram(result.problem, name, x), result.posteriors.get("wlb", {}).get(name)
    layers = [marks.bars("wlb")]
    if raw:
        heights = frame.heights(raw)
        layers = [frame.bars(heights, "wlb", METHODS["wlb"])]
    for method in (*CURVES, "calibrated") if result.problem.calibration else CURVES:
        found = result.posteriors.get(method, {}).get(name)
        layers.append(
            marks.line(method, *(frame.curve(found) if found else ((), ())), label=METHODS[method])
        )

    if raw is None:
        reading = "The raw draws were not asked for, so there is no histogram."
        reading += failures(result, *CURVES)
        return Chart("What is the posterior?", reading, frame.x, frame.y, layers, plot="posterior")
    title = "What do the draws say?"
    reading = "No reference answer exists to hold the raw draws against."
    if not (result.asks_for("exact") and result.asks_for("adaptive")):
        reading = "No reference answer was computed to hold the raw draws against."
    if name in result.posteriors.get("calibrated", {}) and advised(result) == "calibrated":
        ours, theirs = (np.ptp(result.interval(m, name)) for m in ("calibrated", "wlb"))
        reading = "Calibration stretches the raw draws, so that their interval covers."
        if theirs:
            reading = (
                f"The calibrated interval is {ours / theirs:.2f} times as wide as the raw one."
            )
    elif best := result.best(name):
        title = "Do the draws match the posterior?"
        ours, theirs = (_spread(d) for d in (raw, result.posteriors[best][name]))
        reading = (
            f"The raw draws spread {ours / theirs:.2f} times as widely as "
            f"{NAMES[best]} (middle 80%)."
            if theirs
            else f"Nearly all of {NAMES[best]} sits on one value."
        )
    reading += failures(result, *CURVES)
    if (outside := 1 - raw.masses(frame.edges).sum()) > 0.005:
        reading += f" {percent(min(outside, 1))} of the draws lie off the axis."
    if heights.max() > frame.y.high:
        reading += " The tallest bars are cut off."
    return Chart(title, reading, frame.x, frame.y, layers, plot="posterior")


def _spread(distribution: Distribution) -> float:
    quantiles = distribution.summary.quantiles
    return float(quantiles[3] - quantiles[1])
