"""Which charts a result gets."""

from collections.abc import Callable
from typing import Any

from wlbviz.analysis.charts import Chart
from wlbviz.analysis.example import Example, View
from wlbviz.analysis.result import Result
from wlbviz.plots.importance import cumulative_chart, rule_chart
from wlbviz.plots.posterior import posterior_chart
from wlbviz.plots.prior import prior_chart

_VIEWS: dict[View, Callable[[Any, Result], Chart]] = {
    "posterior": posterior_chart,
    "prior": prior_chart,
    "cumulative": cumulative_chart,
    "rule": rule_chart,
}


def board_charts(example: Example, result: Result) -> list[Chart]:
    """The plots that follow the controls at once."""
    return [_VIEWS[view](example, result) for view in example.views]
