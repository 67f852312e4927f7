"""Axes that hold still while α and the seed move."""

from dataclasses import replace
from typing import Any

import numpy as np

from wlbviz.charts.marks import Axis
from wlbviz.inference import Problem, Quantity, calibration
from wlbviz.inference.corrections import reference_posterior
from wlbviz.stats.summaries.distributions import Distribution


def quantity_axis(problem: Problem[Any], name: str) -> Axis:
    axis = axis_for(problem.quantities[name], reference_posterior(problem, name))
    if (calibrated := calibration.reference(problem).get(name)) is None:
        return axis
    low, high = calibrated.summary.interval
    least, most = problem.quantities[name].bounds
    margin = (high - low) / 8
    low, high = min(axis.low, max(low - margin, least)), max(axis.high, min(high + margin, most))
    return replace(axis, low=low, high=high)


def axis_for(quantity: Quantity, reference: Distribution) -> Axis:
    """An axis that holds a distribution with room to spare, however long its tails."""
    far_low, low, high, far_high = reference.quantile(np.array([0.004, 0.1, 0.9, 0.996]))
    width = high - low or 1.0
    start = max(min(low - width, far_low - width / 8), low - 1.8 * width, quantity.bounds[0])
    end = min(max(high + width, far_high + width / 8), high + 1.8 * width, quantity.bounds[1])
    if quantity.whole:
        return Axis(quantity.label, np.floor(start) - 0.5, np.ceil(end) + 0.5, whole=True)
    return Axis(quantity.label, float(start), float(end))
