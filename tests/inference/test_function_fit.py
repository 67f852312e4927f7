import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import statsmodels.api as sm
from scipy import stats

import wlbviz
from wlbviz import InputError, wlb
from wlbviz.charts.columns import numeric_columns
from wlbviz.examples.board import board_charts

RNG = np.random.default_rng(0)
X = np.linspace(0, 2, 30)
Y = RNG.poisson(np.exp(0.5 + 0.8 * X)).astype(float)
FRAME = pd.DataFrame({"x": X, "y": Y, "plate": np.arange(30) % 6})
RATE = {"names": ["rate"], "bounds": {"rate": (0, None)}}


def mean(y, weights):
    return np.average(y, weights=weights)


def glm(data, weights):
    design = sm.add_constant(data[["x"]])
    return sm.GLM(data["y"], design, sm.families.Poisson(), var_weights=weights).fit().params


def poisson(theta, data):
    x, y = data
    return y * (theta[0] + theta[1] * x) - np.exp(theta[0] + theta[1] * x)


def rate(theta, y):
    assert theta[0] >= 0
    return y * np.log(theta[0]) - theta[0]


def normal(theta, y):
    return -np.log(theta[1]) - (y - theta[0]) ** 2 / (2 * theta[1] ** 2)


def agrees(result, method, name, **expected):
    report = result.to_dict()
    found, errors = (report[key][method][name] for key in ("posteriors", "monte_carlo_error"))
    return all(abs(found[key] - value) < 4 * errors[key] for key, value in expected.items())


@pytest.mark.parametrize("weighting", [{}, {"alpha": 2}, {"cluster": "plate"}, {"block": 3}])
def test_an_estimator_makes_the_same_draws_as_the_formula(weighting):
    own = wlb(glm, FRAME, draws=20, **weighting).to_pandas("wlb")
    formula = wlb("y ~ x", FRAME, family="poisson", draws=20, **weighting).to_pandas("wlb")
    assert list(own) == ["const", "x"]
    np.testing.assert_allclose(own, formula[["Intercept", "x"]], atol=1e-5)


@pytest.mark.parametrize("unit", [1, 1e5, 1e-5])
def test_a_log_likelihood_makes_the_same_draws_as_the_formula_in_any_units(unit):
    own = wlb(data=(X * unit, Y), log_likelihood=poisson, start=[0, 0], draws=100).to_pandas("wlb")
    formula = wlb("y ~ x", FRAME, family="poisson", draws=100).to_pandas("wlb")
    np.testing.assert_allclose(own * [1, unit], formula[["Intercept", "x"]], atol=1e-5)


def test_the_draws_of_a_mean_have_the_bayesian_bootstraps_moments():
    result = wlb(mean, Y)
    assert agrees(result, "wlb", "theta", mean=Y.mean(), sd=Y.std() / np.sqrt(Y.size + 1))
    assert list(result.to_dict()["posteriors"]) == ["wlb", "calibrated"]
    assert "has no posterior" in repr(result)


@pytest.mark.parametrize("alpha", [1, 4])
def test_normal_maximisers_are_the_weighted_mean_and_deviation(alpha):
    y, settings = 1e6 + 50 * Y, {"alpha": alpha, "draws": 200}
    start, bounds = {"mu": 0, "sigma": 1}, {"sigma": (0, None)}
    found = wlb(data=y, log_likelihood=normal, start=start, bounds=bounds, **settings)
    closed = wlb(lambda y, w: [m := mean(y, w), mean((y - m) ** 2, w) ** 0.5], y, **settings)
    np.testing.assert_allclose(found.to_pandas("wlb"), closed.to_pandas("wlb"), rtol=0, atol=1e-3)


@pytest.mark.parametrize(
    ("route", "prior"),
    [
        ({"log_likelihood": rate, "start": 1}, False),
        ({"log_likelihood": rate, "start": 1}, True),
        ({"model": mean}, True),
        ({"model": mean, "log_likelihood": rate}, False),
    ],
)
def test_a_poisson_rate_is_corrected_to_its_gamma_posterior(route, prior):
    posterior = (lambda t, y: rate(t, y).sum() + 9 * np.log(t[0]) - 5 * t[0]) if prior else None
    result = wlb(data=Y, log_posterior=posterior, draws=1000, **route, **RATE)
    truth = stats.gamma(Y.sum() + 1 + 9 * prior, scale=1 / (Y.size + 5 * prior))
    report = result.to_dict()
    assert agrees(result, "adaptive", "rate", mean=truth.mean(), sd=truth.std())
    assert report["posteriors"]["exact"]["rate"]["q90"] == pytest.approx(truth.ppf(0.9), 1e-4)
    over = "likelihood" if "log_likelihood" in route else "posterior"
    assert report["curves"]["effective_prior"]["over"] == over


def test_two_parameters_are_not_blamed_for_lacking_a_true_posterior():
    result = wlb(data=(X, Y), log_likelihood=poisson, start=[0, 0], draws=50)
    assert "integrate" not in " ".join(result.to_dict()["warnings"])


def test_weights_have_mean_one_and_are_shared_within_clusters():
    def probe(_, w):
        return [w.mean(), w[0] - w[6], w[0] - w[1]]

    draws = wlb(probe, Y, cluster=list("abcdef") * 5, draws=20).to_pandas("wlb")
    np.testing.assert_allclose(draws[["theta1", "theta2"]], [[1, 0]] * 20)
    assert draws["theta3"].all()


def test_named_parameters_are_matched_by_name_whatever_their_order():
    def shuffled(_, w):
        return {"a": w[0], "b": -w[0]} if w[0] <= 1 else {"b": -w[0], "a": w[0]}

    assert (wlb(shuffled, Y, draws=50).to_pandas("wlb")["a"] > 0).all()


@pytest.mark.parametrize(
    ("failure", "said"),
    [(lambda: 1 / 0, "ZeroDivisionError"), (lambda: np.nan, "NaN"), (lambda: [1, 2], "not those")],
)
def test_failed_weighted_fits_are_counted_explained_and_left_out(failure, said):
    every = wlb(lambda _, w: w[0], Y, draws=100).to_pandas("wlb")
    result = wlb(lambda _, w: failure() if w[0] > 2 else w[0], Y, draws=100)
    assert result.to_dict()["failed"] == (every["theta"] > 2).sum() > 0
    assert result.to_pandas("wlb").equals(every[every["theta"] <= 2])
    assert said in " ".join(result.to_dict()["notes"])


def test_an_estimator_that_ignores_its_weights_is_pointed_out():
    assert "uses its weights" in wlb(lambda y, _: y.mean(), Y, draws=20).to_dict()["warnings"][0]


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ({"model": mean, "data": Y}, 2),
        ({"model": mean, "data": Y, "log_posterior": lambda t, y: rate(t, y).sum(), **RATE}, 4),
        ({"data": Y, "log_likelihood": rate, "start": 1, **RATE}, 5),
        ({"data": (X, Y), "log_likelihood": poisson, "start": [0, 0]}, 6),
    ],
)
def test_only_the_plots_that_the_functions_support_are_drawn(options, count):
    result = wlb(draws=100, **options)
    assert len(board_charts(result.origin, result, ())) == count
    assert wlbviz.explore(result).__panel__().objects


def test_two_models_never_share_a_key():
    assert wlb(mean, X, draws=20).origin.key() != wlb(mean, Y, draws=20).origin.key()


def separated(theta, x):
    return -np.logaddexp(0, -theta[0] * np.abs(x))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"model": lambda y, w: y["x"]}, "unit weights, raised IndexError"),
        ({"model": lambda y: 1}, r"called as f\(data, weights\)"),
        ({"model": lambda y, w: np.nan}, "NaN or infinity at unit weights"),
        ({"model": lambda y, w: None}, "must return a number"),
        ({"model": lambda y, w: np.eye(2)}, "one row"),
        ({"model": lambda y, w: {1: 1}[w[0]]}, "fits failed.*KeyError"),
        ({"model": mean, "names": ["a", "b"]}, "2 names for 1 parameter"),
        ({"model": lambda y, w: w[:2], "names": ["a", "a"]}, "Two parameters"),
        ({"model": mean, "bounds": {"thet": (0, 1)}}, "Did you mean “theta”"),
        ({"model": mean, "bounds": {"theta": (0, 1)}}, "not inside its bounds"),
        ({"model": mean, "bounds": {"theta": (1, 0)}}, "low below high"),
        ({"model": mean, "bounds": {"theta": (None, 9)}}, "upper bound alone"),
        ({"model": mean, "bounds": [(0, 9)]}, "dict by name"),
        ({"model": mean, "data": "file.csv"}, "not str"),
        ({"model": mean, "data": (X, Y[1:])}, "differ in length"),
        ({"model": mean, "data": [1.0]}, "at least 2 observations"),
        ({"model": mean, "cluster": "plate"}, "no column"),
        ({"model": mean, "cluster": [1, 2]}, "30 labels"),
        ({"model": mean, "cluster": [1] * 30}, "at least 2 clusters"),
        ({"model": mean, "cluster": [None, 1, 2] * 10}, "missing"),
        ({"model": mean, "block": 30}, "from 1 to 29"),
        ({"model": mean, "log_posterior": rate}, "must return one number"),
        ({"log_likelihood": rate}, "needs start"),
        ({"log_likelihood": rate, "start": 0}, "not finite at start"),
        ({"log_likelihood": normal, "start": 1}, "at start, raised IndexError"),
        ({"log_likelihood": lambda t, y: rate(t, y).sum(), "start": 1}, "each of the 30"),
        ({"log_likelihood": separated, "start": 0}, "No smooth maximum"),
        ({"log_likelihood": lambda t, y: -((y - t[0]) ** 2), "start": [0, 0]}, "identified"),
        ({"log_likelihood": lambda t, y: -((y - t.sum()) ** 2), "start": [0, 0]}, "identified"),
    ],
)
def test_a_mistake_is_named_in_one_line(options, message):
    with pytest.raises(InputError, match=message) as caught:
        wlb(**{"data": Y, "draws": 20} | options)
    assert "\n" not in str(caught.value)


def mean_of_y(data, weights):
    return np.average(np.asarray(data["y"]), weights=weights)


@pytest.mark.parametrize("make", [pl.DataFrame, pa.table])
def test_any_data_frame_gives_what_pandas_does(make):
    # The rows are sorted by y, so its trend is no serial dependence.
    columns = {"plate": list("abcdef" * 5), "x": RNG.normal(size=30), "y": np.sort(np.exp(Y / 4))}
    for weighting in ({"cluster": "plate"}, {}):
        ours, theirs = (
            wlb(mean_of_y, frame, draws=200, **weighting)
            for frame in (make(columns), pd.DataFrame(columns))
        )
        assert ours.to_pandas("wlb").equals(theirs.to_pandas("wlb"))
        assert ours.warnings == theirs.warnings
    assert [name for name, _ in numeric_columns(make(columns), 30)] == ["x", "y"]
    with pytest.raises(InputError, match="Did you mean “plate”"):
        wlb(mean_of_y, make(columns), cluster="plat")


def test_a_null_in_an_arrow_dictionary_is_no_cluster():
    table = pa.table({"y": Y, "plate": pa.array(["a", "b", None] * 10).dictionary_encode()})
    with pytest.raises(InputError, match="labels are missing"):
        wlb(mean_of_y, table, cluster="plate")
