"""Hard posteriors, each held to an answer that was found another way."""

import numpy as np
import pytest
from scipy import stats

import wlbviz
from tests.harness import assert_follows
from tests.stats import ageing, long_chains
from wlbviz.inference import Problem, Quantity, warnings
from wlbviz.inference.pipeline import infer
from wlbviz.inference.settings import Settings
from wlbviz.models.base import Model
from wlbviz.models.logistic import Logistic
from wlbviz.models.penalised import Penalised
from wlbviz.models.priors import NormalPriors
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.posterior import MovedSample, sample_posterior
from wlbviz.stats.summaries.distributions import cdf_distance
from wlbviz.stats.transforms import REAL, Bounds


class Density(Model):
    """A posterior with no structure to exploit, whose raw draws are `starts` in turn."""

    n = 2

    def __init__(self, log_density, starts):
        self.log_density, self.starts = log_density, starts
        self.bounds = Bounds([REAL] * starts.shape[1])

    def fit(self, weights):
        rows = np.arange(len(weights)) % len(self.starts)
        return Fits(self.starts[rows], np.ones(len(weights), bool))

    def log_likelihood(self, theta):
        return self.log_density(theta)


def corrected(model, seed=1, draws=5000):
    names = {f"b{j}": Quantity(f"b{j}", f"b{j}") for j in range(model.mle.size)}
    settings = Settings(draws=draws, seed=seed, methods=("adaptive",))
    return infer(Problem(model, names, exact_posterior=None), settings)


def near(mode, spread):
    noise = np.random.default_rng(0).standard_normal((200, len(mode)))
    noise[0] = 0
    return mode + spread * noise


def test_a_curves_ridge_is_followed_and_its_errors_cover_the_miss():
    data, truth = ageing.data_and_truth()
    scores = []
    for seed in range(6):
        result = ageing.fit(data, seed)
        found = result.posteriors["adaptive"]["b3"]
        assert_follows(found, truth, least=2500)
        assert warnings.weights(result, "adaptive") is None
        scores.append((found.summary.quantiles - truth.summary.quantiles) / found.errors.quantiles)
    assert 0.4 < np.sqrt(np.mean(np.square(scores))) < 1.6


def test_a_products_ridge_is_followed_from_the_density_alone():
    def ridge(x):
        """b0 is normal, and b1 given b0 is exp(2 b0) to within 2%."""
        return stats.norm.logpdf(x[:, 0]) + stats.norm.logpdf(
            x[:, 1], *np.exp(2 * x[:, 0]) * [[1], [0.02]]
        )

    starts = near(np.array([-2.0, -4]), 0.5)
    starts[:, 1] = np.exp(2 * starts[:, 0]) * near(np.ones(1), 0.02)[::-1, 0]
    result = corrected(Density(ridge, starts))
    assert_follows(result.posteriors["adaptive"]["b0"], stats.norm(), least=500)


@pytest.mark.parametrize("seed", range(5))
def test_three_rows_give_their_cauchy_tails(seed):
    data = {"x": [1, 2, 4], "y": [1.0, 3.0, 4.2]}
    line = stats.linregress(data["x"], data["y"])
    found = wlbviz.wlb("y ~ x", data, seed=seed).posteriors["adaptive"]["x"]
    assert_follows(found, stats.cauchy(line.slope, line.stderr), least=1500)


@pytest.mark.parametrize("case", long_chains.CASES)
def test_many_logistic_coefficients_match_a_long_chain_of_another_kind(case):
    result = long_chains.fit(case, seed=1)
    assert isinstance(result.weightings["adaptive"].sample, MovedSample)
    assert warnings.weights(result, "adaptive") is None
    found = result.posteriors["adaptive"]
    assert min(each.effective_size for each in found.values()) > 1000
    scores = long_chains.scores(case, found.values())
    assert np.abs(scores).max() < 4.5
    assert 0.6 < np.sqrt(np.mean(scores**2)) < 1.3


def test_the_gradient_with_a_prior_is_the_slope_of_the_log_posterior():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(80, 3)) * [1, 100, 0.01]
    model = Penalised(
        Logistic(x, (rng.random(80) < 0.4) * 1.0), NormalPriors.by_place({0: (1, 0.5)})
    )
    errors = np.sqrt(np.diag(model.covariance))
    theta, steps = (model.mle + 2 * errors)[None], np.diag(errors) / 1e4
    rises = model.log_posterior(theta + steps) - model.log_posterior(theta - steps)
    slopes = model.likelihood_gradient(theta) + model.prior_gradient(theta)
    np.testing.assert_allclose(slopes[0], rises / 2 / np.diag(steps), rtol=1e-4)


def skewed(x):
    return (x - np.exp(x)).sum(axis=1)


@pytest.mark.parametrize("draws", [150, 5000])
def test_chains_need_no_gradient(draws):
    result = corrected(Density(skewed, near(np.zeros(24), 1)), draws=draws)
    weighting = result.weightings["adaptive"]
    assert isinstance(weighting.sample, MovedSample)
    assert len(weighting.sample.points) == draws
    assert weighting.diagnostics.ess <= draws
    for found in result.posteriors["adaptive"].values():
        assert_follows(found, stats.gumbel_l(), least=draws / 20)


def test_chains_that_cannot_cross_a_ridge_say_so():
    def spiral(x):
        return -(x[:, 0] ** 2) / 2 - ((x[:, 1] - np.sin(4 * x[:, 0])) * 3000) ** 2 / 2

    starts = near(np.zeros(2), 1)
    starts[:, 1] = np.sin(4 * starts[:, 0])
    result = corrected(Density(spiral, starts))
    assert result.weightings["adaptive"].diagnostics.ess < 500
    assert "chains disagree" in warnings.weights(result, "adaptive").brief


def test_an_improper_posterior_is_not_passed_as_healthy():
    def plateau(x):
        return np.logaddexp(-(x[:, 0] ** 2) / 2, -3) - x[:, 1] ** 2 / 2

    result = corrected(Density(plateau, near(np.zeros(2), 1)))
    assert "ran away" in warnings.weights(result, "adaptive").brief


def test_an_easy_posterior_costs_two_pilot_rounds_and_the_sample():
    counts = []

    def normal(x):
        counts.append(len(x))
        return -(x**2).sum(axis=1) / 2

    model = Density(normal, near(np.zeros(2), 1))
    assert model.covariance is not None
    counts.clear()
    sample_posterior(model.starts, model, size=5000, rng=np.random.default_rng(0))
    assert counts == [1500, 1500, 5000]


def test_the_answer_barely_moves_with_alpha():
    first, second = (
        wlbviz.run("logistic", alpha=alpha).posteriors["adaptive"]["slope"] for alpha in (1, 1.1)
    )
    assert cdf_distance(first, second).size < 0.02
