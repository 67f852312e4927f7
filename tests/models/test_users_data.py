"""Large, wide and unscaled problems, against statsmodels and closed forms."""

import tracemalloc

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats
from scipy.special import expit

from tests.harness import assert_follows
from wlbviz.errors import InputError
from wlbviz.models.cox import Cox
from wlbviz.models.linear import LinearRegression
from wlbviz.models.logistic import Binomial, Logistic
from wlbviz.models.nonlinear import Curve, NonlinearRegression
from wlbviz.models.penalised import Penalised
from wlbviz.models.poisson import Poisson
from wlbviz.models.priors import NormalPriors
from wlbviz.stats.bootstrap import bootstrap
from wlbviz.stats.importance.adaptive import adapt
from wlbviz.stats.importance.diagnostics import effective_size, rule_10_90
from wlbviz.stats.importance.sir import sir_weights
from wlbviz.stats.summaries.distributions import Sample
from wlbviz.stats.transforms import REAL
from wlbviz.stats.weights.schemes import ExponentialWeights

FAMILIES = {
    LinearRegression: sm.families.Gaussian(),
    Logistic: sm.families.Binomial(),
    Poisson: sm.families.Poisson(),
}


def predictors(n, p):
    rng = np.random.default_rng(0)
    design = sm.add_constant(rng.standard_normal((n, p - 1)))
    return design, design @ np.full(p, 0.5 / np.sqrt(p))


def build(kind, design, eta):
    rng = np.random.default_rng(1)
    if kind is Cox:
        time = np.round(rng.exponential(np.exp(-eta)), 2)
        return Cox(design[:, 1:], time, rng.random(eta.size) < 0.7)
    if kind is Logistic:
        return Logistic(design, (rng.random(eta.size) < expit(eta)) * 1.0)
    return kind(design, rng.poisson(np.exp(eta)) * 1.0)


def corrected(model, draws=1000):
    scheme = model.scheme(1) if isinstance(model, Binomial) else ExponentialWeights()
    fits = bootstrap(model.fit, scheme, model.width, draws=draws, seed=1)
    assert fits.failed == 0
    sir = sir_weights(fits.kept, model.log_posterior, model.covariance)
    rule_10_90(sir.points, sir.weights)
    rng, laplace = np.random.default_rng(2), (model.mle, model.covariance)
    final = adapt(fits.kept, model.log_posterior, model.bounds, size=4000, rng=rng, laplace=laplace)
    return fits.kept, sir, final


@pytest.mark.parametrize("kind", FAMILIES)
@pytest.mark.parametrize(("n", "p", "alpha"), [(6000, 3, 1), (1500, 40, 1), (1500, 30, 2.5)])
def test_large_and_wide_fits_match_a_statsmodels_loop(kind, n, p, alpha):
    model = build(kind, *predictors(n, p))
    weights = ExponentialWeights(alpha)(np.random.default_rng(2), 4, n)
    loop = [sm.GLM(model.y, model.design, FAMILIES[kind], var_weights=w).fit() for w in weights]
    plain = sm.GLM(model.y, model.design, FAMILIES[kind]).fit(tol=1e-12)
    misses = (model.fit(weights).estimates - [fit.params for fit in loop]) / plain.bse
    assert np.abs(misses).max() < 0.005
    shrink = (n - p) / n if kind is LinearRegression else 1
    np.testing.assert_allclose(np.diag(model.covariance), shrink * plain.bse**2, rtol=1e-5)


def test_a_large_cox_fit_matches_statsmodels_and_maximises_the_weighted_likelihood():
    model = build(Cox, *predictors(3000, 5))
    plain = sm.PHReg(model.time, model.design, model.event).fit()
    np.testing.assert_allclose(model.mle, plain.params, rtol=1e-6)
    np.testing.assert_allclose(np.sqrt(np.diag(model.covariance)), plain.bse, rtol=1e-5)
    weights = ExponentialWeights()(np.random.default_rng(2), 1, 3000)
    nudges = np.vstack([np.zeros(4), np.eye(4), -np.eye(4)]) * plain.bse / 200
    assert (
        model.weighted_log_likelihood(model.fit(weights).estimates + nudges, weights).argmax() == 0
    )


@pytest.mark.parametrize("kind", [*FAMILIES, Cox])
def test_memory_is_a_small_multiple_of_the_design(kind):
    design, eta = predictors(20_000, 50)
    tracemalloc.start()
    model = build(kind, design, eta)
    fits = bootstrap(model.fit, ExponentialWeights(), model.n, draws=20, seed=1)
    model.log_posterior(np.repeat(fits.kept, 20, axis=0))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * design.nbytes


def test_the_promised_sizes_are_within_the_limit_on_work():
    assert 1e5 * (1e4 * build(LinearRegression, *predictors(10_000, 5)).cost + 500) < 4e9
    for kind in (Logistic, Poisson):
        assert 2000 * 2e5 * build(kind, *predictors(200_000, 6)).cost < 4e9


UNSCALED = {
    "years squared": lambda u: np.column_stack([2005 + 15 * u, (2005 + 15 * u) ** 2]),
    "years cubed": lambda u: (2005 + 15 * u[:, None]) ** [1, 2, 3],
    "incomes": lambda u: np.column_stack([1e9 * (2 + u), 1e-8 * u**2]),
    "timestamps": lambda u: 1.7e9 + 60 * u[:, None],
}


@pytest.mark.parametrize("kind", [*FAMILIES, Cox])
@pytest.mark.parametrize("name", UNSCALED)
def test_unscaled_predictors_give_the_results_of_tidy_ones(kind, name):
    u = np.random.default_rng(0).uniform(-1, 1, 300)
    rough = sm.add_constant(UNSCALED[name](u), has_constant="add")
    neat = u[:, None] ** np.arange(rough.shape[1])
    # The highest power's coefficient changes only by a factor.
    factor = {"years squared": 15**2, "years cubed": 15**3, "incomes": 1e-8, "timestamps": 60}[name]
    raw, sir, final = corrected(build(kind, rough, u / 2))
    neat_raw, neat_sir, neat_final = corrected(build(kind, neat, u / 2))
    sd = neat_raw[:, -1].std()
    np.testing.assert_allclose(raw[:, -1] * factor, neat_raw[:, -1], atol=sd / 1000)
    assert effective_size(sir.weights) > effective_size(neat_sir.weights) / 2
    size = min(effective_size(final.weights), effective_size(neat_final.weights))
    assert size > 1500
    gap = (
        final.weights @ final.points[:, -1] * factor - neat_final.weights @ neat_final.points[:, -1]
    )
    assert abs(gap) < 4 * sd * np.sqrt(2 / size)


@pytest.mark.parametrize("level", [1e6, 1e12])
@pytest.mark.parametrize("n", [50, 3000])
def test_huge_overdispersed_counts_reach_their_gamma_posterior(level, n):
    rng = np.random.default_rng(0)
    design = sm.add_constant(np.arange(n) % 2.0)
    y = rng.poisson(level * rng.gamma(20, 0.05, n))
    final = corrected(Poisson(design, y), 300)[2]
    total = float(y[::2].sum())
    z = (np.exp(final.points[:, 0]) * n / 2 - total) / np.sqrt(total)
    assert_follows(Sample(z, final.weights), stats.norm(), least=1500)


@pytest.mark.parametrize("trials", [7, 10**6, 10**9])
def test_one_binomial_row_gives_the_beta_of_a_weight_for_each_trial(trials):
    successes = round(0.3 * trials)
    raw, _, final = corrected(Binomial(np.ones((1, 1)), np.array([successes]), np.array([trials])))
    truth = stats.beta(successes, trials - successes)
    assert_follows(Sample(expit(raw[:, 0])), truth, least=900)
    assert_follows(Sample(expit(final.points[:, 0]), final.weights), truth, least=1500)


@pytest.mark.parametrize("n", [12, 6000])
def test_binomial_fits_match_statsmodels(n):
    rng = np.random.default_rng(0)
    design, eta = predictors(n, 3)
    trials = rng.choice([1, 5, 10**6], n)
    successes = rng.binomial(trials, expit(eta))
    model = Binomial(design, successes, trials)
    weights = ExponentialWeights()(rng, 1, n)
    cells = np.column_stack([successes, trials - successes])
    plain = sm.GLM(cells, design, sm.families.Binomial()).fit(tol=1e-12)
    weighted = sm.GLM(cells * weights.T, design, sm.families.Binomial()).fit(tol=1e-12)
    np.testing.assert_allclose(np.sqrt(np.diag(model.covariance)), plain.bse, rtol=1e-5)
    found = model.fit(weights[:, model.row]).estimates[0]
    assert np.abs((found - weighted.params) / plain.bse).max() < 0.005


def test_separation_is_decided_by_single_rows_among_many():
    design, eta = predictors(50_000, 3)
    y = (eta > 0) * 1.0
    with pytest.raises(InputError, match="separation"):
        _ = Logistic(design, y).mle
    y = build(Logistic, design, eta).y
    rare = np.isin(np.arange(y.size), [1001, 1002])
    y[rare] = 1, 1
    with pytest.raises(InputError, match="separation"):
        _ = Logistic(np.column_stack([design, rare]), y).mle
    y[rare] = 1, 0
    model = Logistic(np.column_stack([design, rare]), y)
    weights = np.ones((2, y.size))
    weights[0, 1002] = 0
    assert model.fit(weights).converged.tolist() == [False, True]


def test_a_normal_prior_gives_the_conjugate_posterior_and_leaves_the_model_alone():
    flat = LinearRegression(np.ones((4000, 1)), np.resize([-1.0, 1.0], 4000))
    sd = 4000**-0.5
    final = corrected(Penalised(flat, NormalPriors.by_place({0: (10 * sd, sd)})), 200)[2]
    # The t likelihood's tail is 0.6% less steep than a normal's here, which moves the mode 0.016.
    truth = stats.norm(5.016 * sd, sd / np.sqrt(2))
    assert_follows(Sample(final.points[:, 0], final.weights), truth, least=1500)
    assert flat.log_prior(np.ones((1, 1))) == 0


@pytest.mark.parametrize(("x_unit", "y_unit"), [(1e9, 1), (1e-8, 1e-8), (1e9, 1e-8), (1, 1e9)])
@pytest.mark.parametrize("n", [40, 12_000])
def test_a_curve_fits_in_any_units(x_unit, y_unit, n):
    from scipy.optimize import curve_fit

    def decay(beta, x):
        fall = np.exp(-beta[1] * x[0])
        return beta[0] * fall, [fall, -beta[0] * x[0] * fall]

    rng = np.random.default_rng(0)
    x = rng.uniform(0, 3, n)
    y = 5 * np.exp(-x) + rng.standard_normal(n) / 5
    units = np.array([y_unit, 1 / x_unit])
    model = NonlinearRegression(
        Curve(decay, [REAL] * 2), x * x_unit, y * y_unit, 2 * units, invariant_prior=False
    )
    weights = ExponentialWeights()(rng, 2, n)
    for w, found in zip(weights, model.fit(weights).estimates, strict=True):
        plain = curve_fit(lambda x, a, b: a * np.exp(-b * x), x, y, sigma=w**-0.5)[0]
        np.testing.assert_allclose(found / units, plain, rtol=1e-4)
    if n < 100:
        assert effective_size(corrected(model)[2].weights) > 1500
