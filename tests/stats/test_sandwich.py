import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from wlbviz.stats.sandwich import (
    Cumulants,
    Linearisation,
    excess_of_influence,
    upper_tail,
)


def least_squares(design, y):
    return Linearisation(design, sm.OLS(y, design).fit().resid)


def test_the_ratio_is_the_sandwich_over_the_model_variance():
    rng = np.random.default_rng(0)
    design = sm.add_constant(rng.normal(size=(2000, 2)))
    y = design[:, 1] * rng.normal(size=2000)
    fit = sm.OLS(y, design).fit()
    expected = (fit.HC2_se / fit.bse) ** 2
    np.testing.assert_allclose(least_squares(design, y).sandwich().ratio, expected, rtol=0.01)
    influence = (design * fit.resid[:, None]) @ np.linalg.inv(design.T @ design)
    found = excess_of_influence(influence, fit.bse**2).ratio
    np.testing.assert_allclose(found, (fit.HC0_se / fit.bse) ** 2)


@pytest.mark.parametrize(("n", "df"), [(15, 1000), (60, 3)])
def test_a_right_model_is_rejected_at_about_the_level_of_the_test(n, df):
    rng, found = np.random.default_rng(0), []
    for _ in range(1000):
        design, y = np.c_[np.ones(n), rng.normal(size=n)], rng.standard_t(df, n)
        residuals = y - design @ np.linalg.lstsq(design, y)[0]
        found.append(Linearisation(design, residuals).sandwich().p_value[1])
    assert 0.025 < np.mean(np.array(found) < 0.05) < 0.075


@pytest.mark.parametrize(("groups", "size"), [(2, 20), (6, 8), (30, 6)])
def test_equal_groups_are_seldom_found_to_scatter_unevenly(groups, size):
    rng, design = np.random.default_rng(0), np.eye(groups).repeat(size, axis=0)
    samples = rng.normal(size=(400, groups, size))
    residuals = (samples - samples.mean(axis=2, keepdims=True)).reshape(400, -1)
    assert np.mean([Linearisation(design, e).uneven_scatter() < 0.015 for e in residuals]) < 0.05


def test_the_bias_of_a_log_odds_is_the_textbooks():
    p, n = 0.2, 50
    sd, zeros = np.full(n, np.sqrt(p * (1 - p))), np.zeros(n)
    linear = Linearisation(np.ones((n, 1)), zeros, sd, Cumulants((1 - 2 * p) / sd, zeros, zeros))
    assert linear.bias() == pytest.approx((2 * p - 1) / (2 * n * p * (1 - p)))


def test_the_upper_tail_is_exact_for_chi_squared():
    assert upper_tail(7 / np.sqrt(10), np.sqrt(8 / 5)) == pytest.approx(stats.chi2.sf(12, 5))
