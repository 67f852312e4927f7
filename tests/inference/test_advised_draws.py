"""What is taken away is what was advised."""

import io
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import wlbviz
from wlbviz.examples import catalogue
from wlbviz.examples.takeaway import draws_csv
from wlbviz.inference.answers import Verdict
from wlbviz.inference.joint_draws import JointDraws
from wlbviz.stats.summaries.distributions import Sample

LEVELS = np.array([0.025, 0.1, 0.5, 0.9, 0.975])
WITH_ANSWERS = [kind for kind in catalogue() if kind.quantities]


def assert_follows(values, distribution, errors=4):
    """Within so many standard errors of independent draws, at each level."""
    cuts, slack = (
        distribution.quantile(LEVELS),
        errors * np.sqrt(LEVELS * (1 - LEVELS) / len(values)),
    )
    values = np.asarray(values)[:, None]
    assert ((values < cuts).mean(axis=0) <= LEVELS + slack).all()
    assert ((values <= cuts).mean(axis=0) >= LEVELS - slack).all()


@pytest.mark.filterwarnings("ignore:These draws are from")
@pytest.mark.parametrize("kind", WITH_ANSWERS, ids=lambda kind: kind.id)
def test_every_route_gives_the_same_draws_of_the_advised_answer(kind):
    result = kind({"draws": 400}).run()
    frame, method = result.to_pandas(), result.verdict.use or "wlb"
    assert (frame.attrs["method"], list(frame)) == (method, list(result.posteriors[method]))
    for name, distribution in result.posteriors[method].items():
        assert_follows(frame[name], distribution)
    text = io.StringIO(draws_csv(result).text)
    written = pd.read_csv(text, index_col="draw")
    assert set(written.pop("method")) == {frame.columns.name}
    np.testing.assert_allclose(written, frame, rtol=1e-12)
    posterior = result.to_arviz()["posterior"]
    assert posterior.attrs["method"] == method
    assert np.array_equal(np.vstack(list(posterior.data_vars.values())).T, frame)


def test_the_raw_draws_would_not_pass_for_the_true_posterior():
    result = wlbviz.run("bod", draws=400, alpha=1)
    with pytest.raises(AssertionError):
        assert_follows(result.to_pandas("wlb")["beta2"], result.posteriors["exact"]["beta2"])


def test_a_linear_models_draws_give_any_contrast_its_t_however_collinear_the_design():
    year = np.arange(2000.0, 2020)
    y = np.random.default_rng(0).normal(size=20)
    result = wlbviz.wlb("y ~ year + I(year**2)", {"y": y, "year": year}, methods="exact")
    fitted = result.to_pandas("exact") @ [1, 2010, 2010**2]
    design = np.vander(year - 2010, 3, increasing=True)
    beta, (rss,) = np.linalg.lstsq(design, y)[:2]
    scale = np.sqrt(rss / 17 * np.linalg.inv(design.T @ design)[0, 0])
    assert stats.kstest(fitted, stats.t(17, beta[0], scale).cdf).pvalue > 0.001


@pytest.mark.parametrize(("origin", "priors"), [(0, None), (50_000, None), (0, {"x": (0, 0.02)})])
def test_exact_draws_keep_the_dependence_between_two_parameters(origin, priors):
    x = np.arange(20.0)
    y = np.random.default_rng(0).poisson(np.exp(1 + x / 10))
    data = {"y": y, "x": x + origin}
    result = wlbviz.wlb("y ~ x", data, family="poisson", priors=priors, methods="exact", draws=2000)
    at_ten = result.to_pandas("exact") @ [1, 10 + origin]
    centred = wlbviz.wlb("y ~ x", data | {"x": x - 10}, family="poisson", priors=priors, draws=200)
    assert_follows(at_ten, centred.posteriors["exact"]["Intercept"])


def test_a_chains_median_passage_never_exceeds_its_upper_quartile():
    frame = wlbviz.run("markov", draws=1000).to_pandas()
    assert (frame["median_passage"] <= frame["upper_quartile_passage"]).all()


def test_the_mean_of_a_hierarchy_spreads_with_its_tau():
    mu, tau = wlbviz.run("hierarchy", draws=2000).to_pandas().to_numpy().T
    assert stats.spearmanr(np.abs(mu - np.median(mu)), tau).statistic > 4 / np.sqrt(2000)


def test_a_quantity_without_a_calibrated_answer_is_left_out():
    result = wlbviz.run("bod", draws=200)
    values = 2 * result.raw.values["beta2"]
    result = replace(
        result,
        calibrated={"beta2": values},
        posteriors={**result.posteriors, "calibrated": {"beta2": Sample(values)}},
        verdict=Verdict("calibrated", ""),
    )
    for each in (result, pickle.loads(pickle.dumps(result))):
        assert each.to_pandas().equals(2 * result.to_pandas("wlb")[["beta2"]])
    assert "no answer for beta1" in draws_csv(result).contents


def test_resampling_gives_each_whole_draw_its_share_to_within_one_in_random_order():
    rng = np.random.default_rng(0)
    a, weights = np.arange(500.0), rng.dirichlet(np.ones(500))
    values = JointDraws.numbered({"a": a, "b": -a}, weights).equally_weighted(rng).values
    assert np.abs(np.bincount(values["a"].astype(int), minlength=500) - 500 * weights).max() < 1
    assert np.array_equal(values["b"], -values["a"])
    assert abs(np.corrcoef(values["a"], a)[0, 1]) < 4 / np.sqrt(500)


def test_draws_that_are_not_advised_say_so_unless_they_are_named(recwarn):
    result = wlbviz.run("linkage", draws=200, methods="wlb")
    named = result.to_pandas("wlb")
    assert not recwarn
    with pytest.warns(UserWarning, match="not advised") as caught:
        frame = result.to_pandas()
    assert caught[0].filename == __file__
    assert frame.equals(named)
    assert (frame.columns.name, frame.attrs["advised"]) == ("wlb (not advised)", False)
    with pytest.warns(UserWarning, match="not advised"):
        assert not result.to_arviz()["posterior"].attrs["advised"]
    assert draws_csv(result).name == "linkage-wlb-not-advised-draws.csv"
