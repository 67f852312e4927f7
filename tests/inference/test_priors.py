"""Normal priors in the weighted fits, and the answers that they give where there is no MLE."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from wlbviz import wlb
from wlbviz.errors import InputError
from wlbviz.inference.draws import prior_centres, weights_behind
from wlbviz.inference.settings import Settings

SEPARATED = {"hours": np.arange(1.0, 11), "passed": np.repeat([0, 1], 5)}
RAW = {"draws": 20, "methods": ["wlb"], "seed": 4}


def table(rows):
    rng = np.random.default_rng(0)
    x = rng.normal(size=rows)
    columns = {
        "x": x,
        "y": np.exp(x / 2) + rng.normal(size=rows) / 2,
        "won": (rng.random(rows) < special.expit(x)) * 1,
        "count": rng.poisson(np.exp(x / 2)),
        "t": rng.weibull(1.5, rows) * np.exp(x / 2),
        "d": (rng.random(rows) < 0.8) * 1,
        "times": rng.integers(1, 4, rows),
        "site": np.arange(rows) // 3,
    }
    return pd.DataFrame(columns)


def normal(residuals, weights, flat=0):
    return -(weights.sum() - flat) / 2 * np.log(weights @ residuals**2)


def binomial(theta, data, weights):
    eta = theta[0] + theta[1] * data.x
    return weights @ (data.won * eta - np.logaddexp(0, eta))


def poisson(theta, data, weights):
    eta = theta[0] + theta[1] * data.x
    return weights @ (data["count"] * eta - np.exp(eta))


def cox(theta, data, weights):
    eta = theta[0] * data.x.to_numpy()
    order = np.argsort(-data.t.to_numpy())
    terms = eta[order] - np.logaddexp.accumulate(eta[order])
    return (weights * data.d.to_numpy())[order] @ terms


def weibull(theta, data, weights):
    log_hazard = theta[2] * (np.log(data.t) - theta[0] - theta[1] * data.x)
    return weights @ (data.d * (np.log(theta[2]) + log_hazard) - np.exp(log_hazard))


FAMILIES = {
    "normal": ("y ~ x", lambda b, d, w: normal(d.y - b[0] - b[1] * d.x, w, flat=1)),
    "nonlinear": ("y ~ a * exp(b * x)", lambda b, d, w: normal(d.y - b[0] * np.exp(b[1] * d.x), w)),
    "binomial": ("won ~ x", binomial),
    "poisson": ("count ~ x", poisson),
    "cox": ("Surv(t, d) ~ x", cox),
    "weibull": ("Surv(t, d) ~ x", weibull),
}


def maximiser(log_likelihood, priors, centres, start):
    """`priors` gives each place's mean and standard deviation."""
    places, sds = list(priors), np.array(list(priors.values()))[:, 1]

    def loss(theta):
        return np.sum(((theta[places] - centres) / sds) ** 2) / 2 - log_likelihood(theta)

    return optimize.minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-7}).x


@pytest.mark.parametrize(
    ("family", "rows", "options"),
    [
        *((family, 45, {"alpha": 1.5, "cluster": "site"}) for family in FAMILIES),
        *((family, 45, {"weights": "times"}) for family in FAMILIES if family != "cox"),
        *((family, 5100, {}) for family in ("binomial", "cox", "weibull")),
    ],
)
def test_a_draw_maximises_its_weighted_likelihood_less_its_penalty(family, rows, options):
    (formula, log_likelihood), data = FAMILIES[family], table(rows)
    sd = rows**-0.5
    priors = {"b" if family == "nonlinear" else "x": (0.2, sd)}
    if family == "weibull":
        priors["shape"] = (2, sd)
    if family == "nonlinear":
        options = options | {"start": {"a": 1, "b": 1}}
    result = wlb(formula, data, family=family, priors=priors, **RAW, **options)
    problem, names = result.problem, list(result.quantities)
    counts = data.times.to_numpy() if "weights" in options else np.ones(rows)
    weights = counts * weights_behind(problem, Settings(options.get("alpha", 1), seed=4), 17)
    weights *= counts.sum() / weights.sum()
    by_place = {names.index(name): prior for name, prior in priors.items()}
    centres, mle = prior_centres(problem, 4, 18)[17], problem.model.mle
    expected = maximiser(lambda b: log_likelihood(b, data, weights), by_place, centres, mle)
    np.testing.assert_allclose(result.raw.estimates[17], expected, atol=sd / 200)
    plain = wlb(formula, data, family=family, **RAW, **options)
    assert dict(result.mle) == pytest.approx(dict(plain.mle), rel=1e-5)


@pytest.mark.parametrize(("size", "mean"), [(1, 0.0), (1, 0.3), (1, 1.0), (40, 0.3)])
def test_raw_draws_follow_the_posterior_of_a_right_model_with_or_without_conflict(size, mean):
    rng = np.random.default_rng(0)
    x, y = rng.normal(size=(600, size)), rng.normal(size=600)
    data = pd.DataFrame(x).add_prefix("x").assign(y=y)
    result = wlb("y ~ .", data, priors={"x0": (mean, 0.04)}, draws=2000, methods=["wlb"])
    design = np.c_[x, np.ones(600)]
    fit, [squares], *_ = np.linalg.lstsq(design, y)
    df, grid = 599 - size, np.linspace(-1, 2, 6001)
    error = np.sqrt(squares / df * np.linalg.inv(design.T @ design)[0, 0])
    logs = stats.t.logpdf(grid, df, fit[0], error) + stats.norm.logpdf(grid, mean, 0.04)
    truth = stats.rv_discrete(values=(np.arange(grid.size), special.softmax(logs)))
    centre, sd = -1 + truth.mean() / 2000, truth.std() / 2000
    draws = result.raw.values["x0"]
    assert result.problem.model.mode[1] == pytest.approx(grid[logs.argmax()], abs=5e-4)
    assert draws.mean() == pytest.approx(centre, abs=0.15 * sd)
    assert draws.std() == pytest.approx(sd, rel=0.1)


def test_centres_depend_only_on_the_seed_and_the_place_of_the_draw():
    def draws(**options):
        priors = {"x": (0, 1e-5)}
        return wlb("y ~ x", table(3000), priors=priors, methods=["wlb"], **options).raw.values["x"]

    usual = draws(draws=400)
    with ThreadPoolExecutor(2) as executor:
        np.testing.assert_array_equal(draws(draws=400, executor=executor), usual)
    np.testing.assert_allclose(draws(draws=200), usual[:200], atol=1e-9)
    # So tight a prior leaves each draw at its centre.
    np.testing.assert_allclose(draws(draws=400, alpha=2), usual, atol=1e-6)
    assert np.unique(usual.round(12)).size == 400
    assert abs(np.corrcoef(draws(draws=400, seed=9), usual)[0, 1]) < 0.2


@pytest.mark.parametrize("intercept_sd", [5, np.inf])
def test_priors_give_separated_data_the_posterior_of_a_grid(intercept_sd):
    priors = {"hours": (0, 1)} | ({"Intercept": (0, 5)} if intercept_sd == 5 else {})
    result = wlb("passed ~ hours", SEPARATED, family="binomial", priors=priors)
    a, b = np.meshgrid(np.linspace(-40, 10, 1001), np.linspace(-1, 6, 701))
    logs = -((a / intercept_sd) ** 2 + b**2) / 2
    for hours, passed in zip(*SEPARATED.values(), strict=True):
        logs += special.log_expit((2 * passed - 1) * (a + b * hours))
    masses = special.softmax(logs).sum(axis=1)
    ends = np.interp([0.025, 0.975], np.cumsum(masses) - masses / 2, b[:, 0])
    assert result.verdict.use in ("exact", "adaptive")
    assert result.interval("exact", "hours") == pytest.approx(ends, abs=0.005)
    assert result.interval("adaptive", "hours") == pytest.approx(ends, abs=0.06)
    assert result.mle["hours"] == pytest.approx(b.flat[logs.argmax()], abs=0.01)
    assert any("posterior mode" in note for note in result.notes)


@pytest.mark.parametrize("family", ["binomial", "poisson", "cox", "weibull"])
def test_a_level_with_no_outcome_needs_a_prior_on_its_own_coefficient(family):
    data, (formula, log_likelihood) = table(45), FAMILIES[family]
    data["x"] = (data.index < 12) * 1.0
    data.loc[:11, ["won", "count", "d"]] = 0
    data["z"] = np.sin(data.index)
    for priors in ({}, {"z": (0, 1)}):
        with pytest.raises(InputError, match="a normal prior for “x” would give an answer"):
            wlb(f"{formula} + z", data, family=family, priors=priors, **RAW)
    result = wlb(formula, data, family=family, priors={"x": (0, 3)}, **RAW)
    found, place = result.problem.model.mode, list(result.mle).index("x")
    unweighted = np.ones(45)
    expected = maximiser(
        lambda b: log_likelihood(b, data, unweighted), {place: (0, 3)}, 0, np.ones(found.size)
    )
    np.testing.assert_allclose(found, expected, atol=1e-4)
    np.testing.assert_allclose(list(result.mle.values()), expected, atol=1e-4)
    assert not result.raw.failed


def test_no_success_at_all_has_an_answer_under_a_prior():
    priors, grid = {"Intercept": (0, 2)}, np.linspace(-15, 5, 4001)
    result = wlb("y ~ 1", {"y": np.zeros(20)}, family="binomial", priors=priors, draws=200)
    masses = special.softmax(20 * special.log_expit(-grid) - grid**2 / 8)
    mean = result.posteriors["exact"]["Intercept"].summary.mean
    assert mean == pytest.approx(grid @ masses, abs=1e-3)


def test_a_wide_prior_holds_a_cox_fit_whose_risks_underflow():
    data = table(45).assign(t=lambda frame: np.exp(-frame.x))
    result = wlb("Surv(t, d) ~ x", data, family="cox", priors={"x": (0, 300)}, **RAW)
    expected = maximiser(lambda b: cox(b, data, np.ones(45)), {0: (0, 300)}, 0, [100])
    assert expected[0] * np.ptp(data.x) > 750
    assert result.mle["x"] == pytest.approx(expected[0], rel=1e-4)
    assert not result.raw.failed


def test_a_weibull_with_one_event_names_each_prior_that_it_lacks():
    def fit(**priors):
        data = {"t": [1, 2, 3, 5], "d": [0, 0, 0, 1]}
        return wlb("Surv(t, d) ~ 1", data, family="weibull", priors=priors, **RAW)

    with pytest.raises(InputError, match="prior for “Intercept”"):
        fit()
    with pytest.raises(InputError, match="prior for “shape”"):
        fit(Intercept=(2, 1))
    assert not fit(Intercept=(2, 1), shape=(2, 0.5)).raw.failed


def test_priors_stop_a_curve_that_drifts():
    t = np.arange(1.0, 13)
    y = np.where(t == 1, 10.4, 10 + np.sin(3 * t) / 3)

    def fit(**priors):
        formula, start = "y ~ a * (1 - exp(-b * t))", {"a": 10, "b": 1}
        return wlb(formula, {"t": t, "y": y}, family="nonlinear", start=start, priors=priors, **RAW)

    with pytest.raises(InputError, match=r"drifts.*normal priors for “a” and “b”"):
        fit()
    with pytest.raises(InputError, match=r"drifts.*do not prevent.*prior for “b”"):
        fit(a=(10, 5))
    expected = maximiser(
        lambda b: normal(y - b[0] * (1 - np.exp(-b[1] * t)), np.ones(12)), {1: (2, 1)}, 2, [10, 3]
    )
    np.testing.assert_allclose(list(fit(b=(2, 1)).mle.values()), expected, atol=1e-4)
