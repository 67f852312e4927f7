import numpy as np
import pytest
from scipy import stats
from scipy.optimize import curve_fit

from wlbviz.analysis.guides import guide
from wlbviz.examples.calibration import Calibration


def curve(x, top, offset, steepness):
    return top / (1 + np.exp(offset) * x**steepness)


def test_weighted_fits_match_scipy():
    model = Calibration().model()
    weights = np.random.default_rng(0).exponential(size=(10, model.n))
    for w, found in zip(weights, model.fit(weights).estimates, strict=True):
        expected = curve_fit(curve, model.x, model.y, model.mle, w**-0.5, ftol=1e-14)[0]
        np.testing.assert_allclose(found, expected, rtol=1e-4)


@pytest.mark.parametrize("plants", [(309, 296, 419), (900,), (120, 150)])
def test_given_a_curve_the_concentration_matches_integration_over_the_variance(plants):
    example = Calibration({"plants": plants})
    model, eta, sigma = example.model(), np.linspace(0, 4, 4001), np.geomspace(25, 150, 100)
    pots = stats.norm.logpdf(model.y[:, None], curve(model.x, *model.mle)[:, None], sigma).sum(0)
    new = sum(stats.norm.logpdf(y, curve(eta, *model.mle)[:, None], sigma) for y in plants)
    carried = np.exp(pots + new).sum(axis=1).cumsum()
    drawn = example.evaluate(model, np.tile(model.mle, (5000, 1)), np.random.default_rng(0))
    fit = stats.kstest(drawn["concentration"], lambda x: np.interp(x, eta, carried / carried[-1]))
    assert fit.pvalue > 1e-4


def test_the_fitted_curve_meets_the_mean_weight_at_the_estimated_concentration():
    *theta, eta = Calibration().problem().mle.values()
    assert curve(eta, *theta) == pytest.approx((309 + 296 + 419) / 3)


@pytest.mark.parametrize(("weight", "outside"), [(0, True), (500, False), (1200, True)])
def test_plants_beyond_the_curve_earn_a_caution(weight, outside):
    result = Calibration({"plants": (weight,), "draws": 200}).run()
    assert any("calibrated range" in caution.brief for caution in result.cautions) == outside


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_more_pots_leave_most_of_the_doubt(seed):
    (exercise,) = (step.exercise for step in guide("calibration") if step.exercise)
    assert exercise.judge(Calibration({**exercise.settings, "seed": seed}).run().numbers()) == 2
