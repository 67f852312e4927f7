import numpy as np
import pytest

from wlbviz.models.groups import Groups


@pytest.mark.parametrize(("count", "n"), [(5, 40), (50, 200), (50, 8)])
def test_totals_match_a_loop(count, n):
    rng = np.random.default_rng(0)
    member, weights, values = rng.integers(count, size=n), rng.random((4, n)), rng.random(n)
    expected = [np.bincount(member, row * values, count) for row in weights]
    np.testing.assert_allclose(Groups(member, count).total(weights, values).T, expected)
