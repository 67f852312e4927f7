"""The data of a model given as functions, of which nothing is known but their columns."""

from itertools import islice
from typing import Any

import numpy as np

from wlbviz.charts import marks, samples, sketches
from wlbviz.charts.marks import Axis, Chart, Observations
from wlbviz.models.functions.columns import each_numeric
from wlbviz.stats.arrays import Matrix, Vector

WEIGHTINGS = 20
_UNKNOWN = "Your functions give no curve to draw"


def numeric_columns(data: Any, n: int) -> list[tuple[str, Vector]]:
    """The first two columns that hold n finite numbers, not all equal, with their names."""
    finite = ((name, x) for name, x in each_numeric(data, n) if np.isfinite(x).all())
    return list(islice(((name, x) for name, x in finite if x.min() < x.max()), 2))


def weighted_columns(data: Any, weights: Matrix) -> Chart:
    """The data under the first draws' weights."""
    n = weights.shape[1]
    title, columns = "What do the weights do to the data?", numeric_columns(data, n)
    if len(columns) == 1:
        ((name, values),) = columns
        x, shares = Axis.around(name, values, 0.04), samples.shares_below(values)
        return Chart(
            title,
            f"{_UNKNOWN}, so each staircase is the data as one weighted fit sees them.",
            x,
            Axis("Share at or below", -0.03, 1.05),
            [
                marks.fan("guide", *samples.staircases(values, weights, x), label="Weightings"),
                *sketches.observations(values, shares),
            ],
            observations=Observations(values, shares),
        )
    told = "these are the first two numeric columns" if columns else "no column is numeric"
    (across, xs), (up, ys) = columns or [("Observation", np.arange(1.0, n + 1)), ("", np.zeros(n))]
    shown = sketches.sampled(n)
    first = sketches.Draw(1, weights[0] / weights[0].mean(), 1, np.empty((0, 0)), {})
    return Chart(
        title,
        f"{_UNKNOWN}, and {told}. The discs are the first draw's weights.",
        Axis.around(across, xs),
        Axis.around(up, ys) if columns else Axis("", -1, 1, hidden=True),
        [
            sketches.weighted_points(first, xs, ys),
            marks.points("data", xs[shown], ys[shown], size=3),
        ],
        observations=Observations(xs, ys),
    )
