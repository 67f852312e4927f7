"""Plots that show only some of the data."""

import numpy as np
import pytest
from scipy import stats

from wlbviz.charts import sketches
from wlbviz.examples import find


@pytest.mark.parametrize("size", [601, 997, 1000, 1495, 3000, 5000])
def test_every_level_of_a_repeating_design_gets_its_share_of_the_points(size):
    draw = sketches.Draw(1, np.ones(size), 1, np.empty((0, 0)), {})
    for period in range(2, 13):
        x = np.arange(size) % period * 1.0
        for layer in (*sketches.observations(x, x), sketches.weighted_points(draw, x, x)):
            shown = np.bincount(layer.columns["x"].astype(int), minlength=period)
            assert stats.chisquare(shown).pvalue > 1e-4


def test_bod_shows_every_day_of_a_large_sample():
    example = find("bod")({"n": 1000, "draws": 50, "methods": "wlb"})
    points = example.data_chart(example.run()).layers[-1]
    assert set(points.columns["x"]) == set(example.days)
