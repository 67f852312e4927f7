import gc
import weakref

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, stats

from wlbviz.errors import InputError
from wlbviz.examples.board import board_charts
from wlbviz.examples.user import UserFormula
from wlbviz.formulas.specification import Specification
from wlbviz.inference.formula_fit import FormulaFit
from wlbviz.io.reader import read_table
from wlbviz.io.table import Table
from wlbviz.teaching import lessons

DRAWS = 2000
WRONG = "The model may be wrong"


def public(name):
    return getattr(sm.datasets, name).load_pandas().data


def made(frame, *model, **options):
    fit = FormulaFit(Table.from_frame(frame), Specification(*model, **options))
    return UserFormula(fit, {"draws": DRAWS})


def briefs(result):
    return [warning.brief for warning in result.warnings]


def agrees(example, estimates, errors):
    """The fit matches, the run works, and the pictures and the lesson are complete."""
    result = example.run()
    assert np.abs((list(result.mle.values()) - np.asarray(estimates)) / errors).max() < 1e-3
    np.testing.assert_allclose(list(example.fit.errors.values()), errors, rtol=1e-3)
    assert result.raw.failed <= DRAWS / 100
    for chart in board_charts(example, result, ["picture"]):
        assert np.isfinite([chart.x.low, chart.x.high, chart.y.low, chart.y.high]).all()
    assert "n/a" not in lessons.fill("".join(lessons.sections(example.id)), result.numbers())
    return result


@pytest.mark.parametrize(
    ("name", "formula"),
    [
        ("longley", "TOTEMP ~ GNPDEFL + GNP + UNEMP + ARMED + POP + YEAR"),
        ("grunfeld", "invest ~ firm + value + capital"),
        ("nile", "volume ~ year + I(year ** 2)"),
    ],
)
def test_normal_fits_and_intervals_match_statsmodels(name, formula):
    theirs = smf.ols(formula, public(name)).fit(method="qr")
    result = agrees(made(public(name), formula), theirs.params, theirs.bse)
    assert list(result.mle) == list(theirs.params.index)
    for key, limits in theirs.conf_int().iterrows():
        found = result.posteriors["exact"][key].summary.interval
        np.testing.assert_allclose(found, limits, atol=1e-3 * theirs.bse[key])
        assert result.quantities[key].moments == theirs.df_resid - 1


@pytest.mark.parametrize("times", [1, 10**7])
def test_poisson_fits_match_statsmodels_on_unscaled_covariates_and_large_counts(times):
    frame = public("cpunish").assign(EXECUTIONS=lambda f: f.EXECUTIONS * times)
    formula = "EXECUTIONS ~ INCOME + PERPOVERTY + SOUTH"
    theirs = smf.glm(formula, frame, family=sm.families.Poisson()).fit(tol=1e-12)
    result = agrees(made(frame, formula, "poisson"), theirs.params, theirs.bse)
    assert WRONG in briefs(result)


@pytest.mark.parametrize("response", ["vote", "choice", "choice == 'Dole'", "PID2 == 2"])
def test_binary_fits_match_statsmodels(response):
    frame = public("anes96")
    choice = pd.Categorical.from_codes(frame.vote.astype(int), ["clinton", "Dole"])
    frame = frame.assign(choice=choice, PID2=frame.vote + 1)
    theirs = smf.logit("vote ~ age + popul", frame).fit(disp=0)
    result = agrees(made(frame, f"{response} ~ age + popul", "binomial"), theirs.params, theirs.bse)
    assert ("success is “Dole”" in "".join(result.notes)) == (response == "choice")


@pytest.mark.parametrize("response", ["cbind(NABOVE, NBELOW)", "NABOVE / (NABOVE + NBELOW)"])
def test_successes_with_trials_match_statsmodels(response):
    frame = public("star98")
    theirs = smf.glm("NABOVE + NBELOW ~ LOWINC", frame, family=sm.families.Binomial()).fit()
    result = agrees(made(frame, f"{response} ~ LOWINC", "binomial"), theirs.params, theirs.bse)
    assert result.posteriors["exact"]["LOWINC"].summary.sd == pytest.approx(
        theirs.bse["LOWINC"], rel=0.01
    )


def test_overdispersed_trials_are_pointed_out():
    assert WRONG in briefs(
        made(public("star98"), "cbind(NABOVE, NBELOW) ~ LOWINC", "binomial").run()
    )


def test_an_autoregression_matches_statsmodels():
    series = public("sunspots").SUNACTIVITY.to_numpy()
    theirs = sm.OLS(series[2:], sm.add_constant(np.c_[series[1:-1], series[:-2]])).fit()
    example = made({"y": np.r_[np.nan, series]}, "y ~ 1", "ar", order=2)
    assert list(agrees(example, theirs.params, theirs.bse).mle) == ["intercept", "phi1", "phi2"]


def test_a_cox_fit_matches_statsmodels():
    frame = public("heart")
    theirs = sm.PHReg(frame.survival, frame[["age"]], frame.censors, ties="breslow").fit()
    agrees(made(frame, "Surv(survival, censors) ~ age", "cox"), theirs.params, theirs.bse)


def test_a_curve_matches_scipy():
    frame = public("engel")
    estimates = optimize.curve_fit(
        lambda x, a, b: a * x**b, frame.income, frame.foodexp, (1, 1), xtol=1e-13, ftol=1e-13
    )[0]
    example = made(frame, "foodexp ~ a * income^b", "nonlinear", {"b": 1, "a": 1})
    result = example.run()
    np.testing.assert_allclose(list(result.mle.values()), estimates, rtol=1e-4)
    assert WRONG in briefs(result)
    assert len(board_charts(example, result, ["picture"])) == 2


def test_a_line_far_from_zero_has_the_same_truth_as_a_curve_and_as_a_regression():
    rng = np.random.default_rng(0)
    frame = {"seconds": 1.7e9 + rng.uniform(0, 1e5, 100), "y": rng.normal(size=100)}
    line = made(frame, "y ~ seconds")
    curve = made(frame, "y ~ a + b * seconds", "nonlinear", {"a": 1, "b": 0})
    for ours, theirs in (("a", "Intercept"), ("b", "seconds")):
        error, expected = line.fit.errors[theirs], line.problem().exact[theirs].summary.interval
        assert curve.fit.errors[ours] == pytest.approx(error, rel=1e-6)
        np.testing.assert_allclose(
            curve.problem().exact[ours].summary.interval, expected, atol=error / 100
        )


def test_a_plateau_in_the_likelihood_is_flagged_until_a_prior_removes_it():
    frame = {"t": [1, 2, 3, 4, 5, 7], "y": [8.3, 10.3, 19, 16, 15.6, 19.8]}
    model = (frame, "y ~ a * (1 - exp(-b * t))", "nonlinear", {"a": 20, "b": 0.5})
    warning = "The posterior may be improper"
    assert warning in briefs(made(*model).run())
    assert warning not in briefs(made(*model, priors={"a": (20, 10), "b": (0, 1)}).run())


def test_a_normal_prior_gives_the_posterior_of_direct_integration():
    y = np.array([1.0, 3, 2, 5, 4])
    grid = np.linspace(-10, 10, 20001)
    density = stats.t.pdf(grid, 4, y.mean(), stats.sem(y)) * stats.norm.pdf(grid, 0, 1.5)
    result = made({"y": y}, "y ~ 1", priors={"intercept": (0, 1.5)}).run()
    mean = result.posteriors["exact"]["Intercept"].summary.mean
    assert mean == pytest.approx(grid @ density / density.sum(), abs=1e-3)


@pytest.mark.parametrize("alpha", [0.5, 1, 2])
def test_a_true_model_is_not_doubted_even_under_a_tight_prior(alpha):
    rng = np.random.default_rng(0)
    x = rng.normal(size=500)
    frame = {"x": x, "y": rng.poisson(np.exp(1 + x / 2))}
    example = made(frame, "y ~ x", "poisson", priors={"x": (0.5, 0.005)})
    assert WRONG not in briefs(example.changed(alpha=alpha).run())


def test_cluster_weights_give_the_cluster_robust_standard_error():
    rng = np.random.default_rng(0)
    group = np.arange(400).repeat(5)
    frame = pd.DataFrame({"g": group, "y": rng.normal(size=400)[group] + rng.normal(size=2000)})
    theirs = smf.ols("y ~ 1", frame).fit(cov_type="cluster", cov_kwds={"groups": group})
    result = made(frame, "y ~ 1", cluster="g").run()
    sd = result.posteriors["wlb"]["Intercept"].summary.sd
    assert sd == pytest.approx(theirs.bse["Intercept"], rel=4 / np.sqrt(2 * DRAWS))
    assert result.verdict.use == "calibrated"
    assert not any("Correct it" in warning.text for warning in result.warnings)


def test_a_grid_that_was_never_tried_earns_no_warning():
    x = np.linspace(0, 1, 1600)
    result = made({"x": x, "y": np.random.default_rng(0).poisson(1 + x)}, "y ~ x", "poisson").run()
    assert "exact" not in result.posteriors
    assert "No true posterior" not in briefs(result)


@pytest.mark.parametrize("weights", [{"cluster": "g"}, {"block": 2}])
def test_a_row_of_trials_shares_one_weight_by_cluster_or_block(weights):
    frame = {"s": [0, 2, 3, 1, 4], "n": [4] * 5, "g": list("aabbc")}
    example = made(frame, "s / n ~ 1", "binomial", **weights)
    first = example.first_weights(3)
    np.testing.assert_array_equal(first[:, [1, 3, 5]], first[:, [2, 4, 6]])


def test_rows_with_missing_values_are_counted_in_used_columns_only():
    frame = public("stackloss").copy()
    frame.loc[[1, 4], "AIRFLOW"] = frame.loc[[4, 9], "STACKLOSS"] = np.nan
    frame.loc[12, "ACIDCONC"] = np.nan
    theirs = smf.ols("STACKLOSS ~ AIRFLOW", frame).fit()
    result = agrees(made(frame, "STACKLOSS ~ AIRFLOW"), theirs.params, theirs.bse)
    assert briefs(result)[0] == "3 rows left out"


@pytest.mark.parametrize(
    ("formula", "family", "message"),
    [
        ("y ~ cm + z + mm", "normal", "^“cm” and “mm” are collinear"),
        ("y ~ same", "normal", "“same” is constant"),
        ("Surv(cm, late) ~ same", "cox", "“same” is constant"),
        ("late ~ cm", "binomial", "separation"),
        ("late / 1 ~ cm", "binomial", "separation"),
        ("y ~ C(cm)", "normal", "too few rows"),
        ("same ~ cm", "normal", "constant"),
        ("z ~ cm", "poisson", "is -1 in row"),
        ("y ~ cm", "poisson", "is 2.5 in row"),
        ("cm ~ z", "binomial", "0 or 1"),
        ("mm / cm ~ z", "binomial", "exceed"),
        ("Surv(cm, mm) ~ z", "cox", "event is 1 or 0"),
        ("Surv(cm, late) ~ z", "normal", "cox family"),
        ("y ~ cm", "ar", "no predictors"),
        ("gappy", "ar", "gap"),
        ("y ~ a * cm", "nonlinear", "start value"),
        ("y ~ cm", "poison", "Did you mean “poisson”"),
    ],
)
def test_unusable_data_are_refused_with_the_cause(formula, family, message):
    cm = np.arange(1.0, 7)
    frame = {"cm": cm, "mm": 10 * cm, "y": [1, 2.5, 2, 5, 4, 7], "z": [0, -1, 3, 1, 1, 2]}
    frame |= {"same": [3] * 6, "late": (cm > 3) * 1, "gappy": [1, 2, np.nan, 5, 3, 4]}
    with pytest.raises(InputError, match=message):
        made(frame, formula, family)


@pytest.mark.parametrize("missing", ["", "NA"])
def test_a_gap_in_a_file_of_one_column_is_refused(missing):
    table = read_table(f"y\n1\n4\n{missing}\n2\n7\n3\n5\n")
    with pytest.raises(InputError, match="row 4 lacks"):
        FormulaFit(table, Specification("y", "ar"))


def test_large_problems_default_to_fewer_draws():
    x = np.random.default_rng(0).normal(size=(2, 100_000))
    fit = FormulaFit(Table.from_frame({"x": x[0], "y": x[1]}), Specification("y ~ x"))
    assert 1000 <= UserFormula(fit).draws < 5000


def test_nothing_keeps_the_data_once_the_example_is_dropped():
    example, other = (made(public("nile"), f"volume ~ {right}") for right in ("year", "1"))
    assert example.key() != other.key()
    board_charts(example, example.run())
    kept = weakref.ref(example.fit.fitted)
    del example
    gc.collect()
    gc.collect()
    assert kept() is None


def test_a_method_without_an_answer_stays_out_of_the_legend():
    example = made(public("cpunish"), "EXECUTIONS ~ INCOME + SOUTH", "poisson")
    chart = example.pictures(example.run())[0]
    assert [layer.role for layer in chart.layers[:6] if layer.is_empty] == ["exact"]


def test_the_snippet_reproduces_the_result(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public("grunfeld").to_csv("data.csv", index=False)
    example = made(public("grunfeld"), "invest ~ value", cluster="firm", priors={"value": (0, 1)})
    example, names = example.changed(alpha=1.3, seed=4), {}
    exec(example.snippet(), names)
    np.testing.assert_allclose(names["result"].raw.estimates, example.run().raw.estimates)
