import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import logsumexp
from statsmodels.duration.hazard_regression import PHReg
from statsmodels.duration.survfunc import SurvfuncRight

from wlbviz.errors import InputError
from wlbviz.models.cox import Cox, kaplan_meier
from wlbviz.stats.weights.schemes import ExponentialWeights


def tied(n=90):
    rng = np.random.default_rng(0)
    design = np.column_stack([rng.normal(size=(n, 2)), rng.random(n) < 0.4])
    time = np.ceil(rng.exponential(30 * np.exp(-design @ [0.7, 0, -0.5])))
    return design, np.r_[0, time[1:]], np.r_[False, rng.random(n - 1) < 0.7]


def by_loop(beta, weights, design, time, event):
    eta = design @ beta
    terms = (weights[i] * (eta[i] - logsumexp(eta[time >= time[i]])) for i in np.flatnonzero(event))
    return sum(terms)


def test_the_unweighted_fit_matches_statsmodels_with_breslow_ties():
    design, time, event = tied()
    model, theirs = Cox(design, time, event), PHReg(time, design, event, ties="breslow").fit()
    np.testing.assert_allclose(model.mle, theirs.params, rtol=1e-6)
    np.testing.assert_allclose(model.covariance, theirs.cov_params(), rtol=1e-6)
    assert model.log_likelihood(model.mle[None])[0] == pytest.approx(theirs.llf)
    # statsmodels gives the hazard accumulated just before each event time.
    before = theirs.baseline_cumulative_hazard[0][2]
    assert model.survival(model.mle[None], np.zeros(3))[0, :-1] == pytest.approx(before[1:])


def test_weights_fall_on_the_factors_and_not_on_the_risk_sets():
    data = tied(40)
    weights = ExponentialWeights(1.6)(np.random.default_rng(1), 3, 40)
    loop = [minimize(lambda b, w: -by_loop(b, w, *data), np.zeros(3), args=(w,)).x for w in weights]
    np.testing.assert_allclose(Cox(*data).fit(weights).estimates, loop, atol=1e-4)


def test_the_likelihood_is_right_where_risks_underflow():
    data, beta = tied(), np.array([-900.0, 400, 0])
    assert Cox(*data).log_likelihood(beta[None])[0] == pytest.approx(
        by_loop(beta, np.ones(90), *data)
    )


def test_the_units_and_origins_of_predictors_do_not_matter():
    design, time, event = tied()
    units, weights = np.array([1e6, 1e-5, 1]), ExponentialWeights()(np.random.default_rng(1), 5, 90)
    moved = Cox((design + 2000) * units, time, event).fit(1000 * weights).estimates
    np.testing.assert_allclose(moved * units, Cox(design, time, event).fit(weights).kept, atol=1e-6)


@pytest.mark.parametrize(
    ("x", "time", "event", "cause"),
    [
        ([1, 1, 0, 0], [1, 2, 3, 4], [1, 1, 1, 1], "monotone"),
        ([1, 0, 1, 0], [1, 2, 3, 4], [1, 0, 1, 0], "monotone"),
        ([4, 3, 2, 1], [1, 2, 3, 4], [1, 1, 1, 1], "monotone"),
        ([1, 1, 1, 1], [1, 2, 3, 4], [1, 1, 1, 1], "constant"),
        ([0, 1, 1, 1], [1, 2, 3, 4], [0, 1, 1, 1], "constant"),
        ([1, 0, 1, 0], [1, 2, 3, 4], [0, 0, 0, 0], "Every time is censored"),
    ],
)
def test_data_without_one_finite_maximum_are_refused(x, time, event, cause):
    with pytest.raises(InputError, match=cause):
        _ = Cox(np.array(x, float)[:, None], np.array(time, float), np.array(event)).mle


def test_a_tie_between_the_groups_is_enough_for_a_finite_maximum():
    data = np.array([[1.0], [1], [0], [0]]), np.array([1.0, 2, 2, 3]), np.ones(4)
    best = minimize(lambda b: -by_loop(b, np.ones(4), *data), [0]).x
    assert Cox(*data).mle == pytest.approx(best, abs=1e-4)


def test_weights_that_make_the_likelihood_monotone_give_a_failed_fit():
    model = Cox(np.array([[1.0], [0], [1], [0]]), np.arange(1.0, 5), np.ones(4))
    assert model.fit(np.array([[1.0, 0, 1, 1], [1, 1, 1, 1]])).converged.tolist() == [False, True]


def test_simulated_data_recover_the_fit():
    model = Cox(*tied())
    large = model.simulate(5000, np.random.default_rng(2))
    assert (np.abs(large.mle - model.mle) < 4 * np.sqrt(np.diag(large.covariance))).all()


def test_kaplan_meier_matches_statsmodels():
    _, time, event = tied()
    (times, alive), theirs = kaplan_meier(time, event), SurvfuncRight(time, event)
    assert alive[np.isin(times, theirs.surv_times)] == pytest.approx(theirs.surv_prob)


def by_strata(beta, weights, design, time, event, strata, offset, efron):
    """Each event's weight is the power of the mean of its tie's terms."""
    eta, total = design @ beta + offset, 0.0
    for i in np.flatnonzero(event):
        own = strata == strata[i]
        tie = np.exp(eta[own & event & (time == time[i])])
        fractions = np.arange(tie.size) / tie.size * efron
        risk = np.exp(eta[own & (time >= time[i])]).sum()
        total += weights[i] * (eta[i] - np.log(risk - fractions * tie.sum()).mean())
    return total


def stratified(n):
    """With coarse times, strata of unequal sizes, and one stratum that has no event."""
    design, time, event = tied(n)
    rng = np.random.default_rng(2)
    strata = np.minimum(rng.geometric(0.4, n), 6) - 1
    return design, np.ceil(time / 8), event & (strata != 3), strata, rng.normal(size=n) / 2


@pytest.mark.parametrize("ties", ["breslow", "efron"])
@pytest.mark.parametrize("n", [90, 1800])
def test_strata_offsets_and_ties_match_statsmodels(n, ties):
    design, time, event, strata, offset = stratified(n)
    model = Cox(design, time, event, strata=strata, offset=offset, efron=ties == "efron")
    theirs = PHReg(time, design, event, strata=strata, offset=offset, ties=ties).fit()
    np.testing.assert_allclose(model.mle, theirs.params, atol=1e-7)
    np.testing.assert_allclose(model.covariance, theirs.cov_params(), atol=1e-8)
    drop = np.diff(model.log_likelihood(np.array([model.mle, 2 * model.mle])))[0]
    assert drop == pytest.approx(theirs.model.loglike(2 * model.mle) - theirs.llf)


@pytest.mark.parametrize("efron", [False, True])
@pytest.mark.parametrize("n", [60, 1800])
def test_weighted_fits_in_strata_are_maxima_of_a_plain_loop(n, efron):
    design, time, event, strata, offset = data = stratified(n)
    model = Cox(design, time, event, strata=strata, offset=offset, efron=efron)
    weights = ExponentialWeights(1)(np.random.default_rng(1), 2, n)
    steps = 1e-3 * np.linalg.cholesky(model.covariance).T
    beta = model.fit(weights).estimates[1]
    heights = [[by_strata(beta + s * h, weights[1], *data, efron) for s in (-1, 1)] for h in steps]
    assert np.diff(heights) / 2e-3 == pytest.approx(0, abs=3e-3)  # In standard errors.


def test_a_stratum_of_tiny_risks_is_not_lost_beside_the_others():
    design, time, event, strata, offset = stratified(90)
    plain = Cox(design, time, event, strata=strata, offset=offset)
    moved = Cox(design, time, event, strata=strata, offset=offset - 300 * strata)
    np.testing.assert_allclose(moved.mle, plain.mle, rtol=1e-8)


def test_score_residuals_match_statsmodels():
    design, _, event, strata, _ = stratified(90)
    time = np.random.default_rng(3).random(90)
    theirs = PHReg(time, design, event, strata=strata).fit()
    _, schoenfeld, score = Cox(design, time, event, strata=strata).residuals()
    np.testing.assert_allclose(schoenfeld[event], theirs.schoenfeld_residuals[event], atol=1e-6)
    np.testing.assert_allclose(score, np.nan_to_num(theirs.score_residuals), atol=1e-6)


def test_a_survival_curve_mixes_those_of_the_strata():
    design, time, event = tied()
    strata, theta, x = np.arange(90) % 2, np.array([[0.5, 0, -0.3]]), np.ones(3)
    model, expected = Cox(design, time, event, strata=strata), 0
    for own, share in ((strata == 0, 0.3), (strata == 1, 0.7)):
        part = Cox(design[own], time[own], event[own])
        place = np.searchsorted(part.event_times, model.event_times, side="right")
        expected += share * np.r_[1, part.survival(theta, x)[0]][place]
    assert model.survival(theta, x, shares=np.array([0.3, 0.7]))[0] == pytest.approx(expected)


@pytest.mark.parametrize("efron", [False, True])
def test_sums_in_logs_give_the_same_derivatives_and_residuals(efron, monkeypatch):
    model = Cox(*tied(), strata=np.arange(90) % 2, counts=1.0 + np.arange(90) % 3, efron=efron)
    rng = np.random.default_rng(1)
    at = (rng.normal(size=(3, 4)), *model.summarise(rng.exponential(size=(4, 90))))
    plain = [*model.derivatives(*at), *model.residuals()]
    monkeypatch.setattr("wlbviz.models.cox.MAX_LOG_RANGE", 0)
    for ours, theirs in zip([*model.derivatives(*at), *model.residuals()], plain, strict=True):
        np.testing.assert_allclose(ours, theirs, atol=1e-9)
