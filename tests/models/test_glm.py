import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from wlbviz.errors import InputError
from wlbviz.models.glm import Logistic
from wlbviz.stats.weights import Powered


def logistic(x, y):
    return Logistic(sm.add_constant(np.array(x, float)), np.array(y, float))


@pytest.mark.parametrize("x", [np.arange(60) % 5, np.linspace(1e4, 2e4, 60)])
def test_fits_match_a_statsmodels_loop(x):
    rng = np.random.default_rng(0)
    model = logistic(x, rng.random(60) < stats.logistic.cdf(stats.zscore(x)))
    weights = Powered(1.6)(rng, 20, 60)
    loop = [
        sm.GLM(model.y, model.design, sm.families.Binomial(), var_weights=w).fit().params
        for w in weights
    ]
    np.testing.assert_allclose(model.fit(weights).estimates, loop, rtol=1e-5)
    plain = sm.Logit(model.y, model.design).fit(disp=0)
    np.testing.assert_allclose(model.mle, plain.params, rtol=1e-6)
    np.testing.assert_allclose(model.covariance, plain.cov_params(), rtol=1e-5)
    assert model.log_likelihood(model.mle[None])[0] == pytest.approx(plain.llf)


@pytest.mark.parametrize(
    ("x", "y"),
    [
        ([1, 2, 3, 4], [0, 0, 1, 1]),
        ([1, 2, 2, 3], [0, 0, 1, 1]),
        ([0, 0, 1, 1], [0, 1, 0, 0]),
        ([1, 2, 3], [1, 1, 1]),
    ],
)
def test_complete_and_quasi_complete_separation_are_refused(x, y):
    with pytest.raises(InputError, match="separation"):
        _ = logistic(x, y).mle


def test_weights_that_separate_the_data_give_a_failed_fit():
    fits = logistic([1, 2, 3, 4], [0, 1, 0, 1]).fit(np.array([[1.0, 0, 1, 1], [1, 1, 1, 1]]))
    assert fits.converged.tolist() == [False, True]
