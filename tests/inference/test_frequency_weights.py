"""A table with frequency weights must give what its repeated rows give."""

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import wlbviz
from wlbviz.errors import InputError
from wlbviz.models.cox import kaplan_meier
from wlbviz.stats.calibration.regression import by_cluster, by_row

MODELS = {
    "normal": ("y ~ x + g + offset(z)", {}),
    "standardised": ("y ~ scale(x) + poly(z, 2) + center(w)", {}),
    "clustered": ("y ~ x + g", {"cluster": "site"}),
    "binomial": ("e ~ x + g + offset(z)", {"family": "binomial"}),
    "trials": ("cbind(k, 3 - e) ~ x + offset(z)", {"family": "binomial"}),
    "poisson": ("k ~ x * g + offset(z)", {"family": "poisson"}),
    "nonlinear": ("y ~ a * exp(b * x)", {"family": "nonlinear", "start": {"a": 1, "b": 0.3}}),
    "cox": ("Surv(t, e) ~ x + z", {"family": "cox", "cluster": "site"}),
    "efron": ("Surv(t, e) ~ x + offset(z) + strata(g)", {"family": "cox", "ties": "efron"}),
}
TABLE = {"smoker": ["no", "no", "yes", "yes"], "ill": [0, 1, 0, 1], "n": np.array([90, 10, 60, 40])}


def tables(seed, rows=40):
    rng = np.random.default_rng(seed)
    x, z, w, noise = rng.normal(size=(4, rows))
    frame = pd.DataFrame({"x": x, "z": z / 2, "w": w, "g": rng.choice(["a", "b", "c"], rows)})
    frame["y"] = 2 * np.exp(0.4 * x) + noise * np.exp(seed % 2 * x)
    frame["k"] = rng.poisson(np.exp(1 + 0.3 * x + seed % 2 * noise))
    frame["e"], frame["t"] = 1 * (rng.random(rows) < 0.6), rng.integers(1, 7, rows)
    frame["site"], frame["n"] = rng.integers(12, size=rows), rng.integers(0, 6, rows)
    return frame, frame.loc[frame.index.repeat(frame["n"])]


def both(name, seed, **settings):
    (formula, options), (frame, repeated) = MODELS[name], tables(seed)
    options = {"draws": 100, "methods": "wlb"} | options | settings
    counted = wlbviz.wlb(formula, frame, weights="n", **options)
    return counted, wlbviz.wlb(formula, repeated, **options), frame["n"][frame["n"] > 0].to_numpy()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", MODELS)
def test_fits_likelihoods_and_checks_are_those_of_repeated_rows(name, seed):
    counted, repeated, counts = both(name, seed)
    ours, theirs = counted.origin.fit.fitted, repeated.origin.fit.fitted
    near = {"rel": 1e-5, "abs": 1e-6}
    assert dict(counted.mle) == pytest.approx(dict(repeated.mle), **near)
    assert ours.covariance() == pytest.approx(theirs.covariance(), **near)
    for key, (_, value) in theirs.statistics.items():
        assert ours.statistics[key][1] == pytest.approx(value)
    assert (ours.df, ours.outcomes) == (theirs.df, theirs.outcomes)
    theta = counted.raw.estimates[:5]
    heights = [np.diff(fitted.model.log_likelihood(theta)) for fitted in (ours, theirs)]
    assert heights[0] == pytest.approx(heights[1], **near)

    if ours.row_of_weight is None:
        each = np.random.default_rng(seed).exponential(size=(4, counts.sum()))
        means = np.add.reduceat(each, np.cumsum(counts) - counts, axis=1) / counts
        assert ours.model.fit(means).kept == pytest.approx(theirs.model.fit(each).kept, abs=1e-4)

    findings = []
    for fitted in (ours, theirs):
        linear = fitted.linearise()
        sites = np.unique(np.ceil(2 * linear.residuals), return_inverse=True)[1]
        found = [
            linear.sandwich(),
            linear.dispersion(),
        ]
        numbers = [value for each in found for value in vars(each).values()]
        for spread in (by_row(linear), by_cluster(linear, sites)):
            numbers += [spread.errors, spread.skewness.ravel()]
        numbers += [linear.bias(), [linear.uneven_scatter()], by_cluster(linear, sites).df]
        if outlier := linear.outlier():
            numbers += [[outlier.score, outlier.p_value], outlier.shifts]
        findings.append(np.concatenate(numbers))
    assert findings[0] == pytest.approx(findings[1], rel=1e-4, abs=1e-6)
    assert [w.text for w in counted.warnings] == [w.text for w in repeated.warnings]


@pytest.mark.parametrize(("name", "alpha"), [("normal", 1), ("trials", 1), ("efron", 1.6)])
def test_each_observation_has_its_own_random_weight(name, alpha):
    counted, repeated, _ = both(name, 0, draws=2000, alpha=alpha)
    assert (
        stats.ks_2samp(counted.to_pandas("wlb")["x"], repeated.to_pandas("wlb")["x"]).pvalue > 0.001
    )


@pytest.mark.parametrize("scale", [1, 10_000_000])
def test_a_two_by_two_table_has_the_dirichlets_log_odds_ratio_at_any_size(scale):
    table = TABLE | {"n": TABLE["n"] * scale}
    result = wlbviz.wlb("ill ~ smoker", table, family="binomial", weights="n", methods="wlb")
    found, sd = result.to_dict(), np.sqrt(special.polygamma(1, table["n"]).sum())
    assert found["mle"]["smoker[T.yes]"] == pytest.approx(np.log(6))
    assert found["posteriors"]["wlb"]["smoker[T.yes]"]["sd"] == pytest.approx(sd, rel=0.04)
    assert (found["results"]["observations"], found["warnings"]) == (200 * scale, [])


def test_kaplan_meier_counts_the_rows():
    frame, repeated = tables(0)
    frame = frame[frame["n"] > 0]
    ours = kaplan_meier(*frame[["t", "e", "n"]].to_numpy().T)
    np.testing.assert_allclose(ours, kaplan_meier(*repeated[["t", "e"]].to_numpy().T))


def test_the_weights_are_no_predictor_and_a_missing_one_leaves_its_row_out():
    table = {"x": [1, 2, 3, 4, 5], "y": [1, 3, 2, 5, 9], "n": [2, 1, 3, 1, np.nan]}
    found = wlbviz.wlb("y ~ .", table, weights="n", draws=100).to_dict()
    assert list(found["mle"]) == ["Intercept", "x"]
    assert "missing value in “n” was left out (row 5)" in found["warnings"][0]


@pytest.mark.parametrize(
    ("counts", "options", "cause"),
    [
        ([90, -10, 60, 40], {}, "“n” is -10 in row 2.*cannot be negative"),
        ([90, 10, 0.5, 40], {}, "“n” is 0.5 in row 3.*cannot be fractional"),
        ([0, 0, 0, 0], {}, "add up to 0"),
        ([1e12, 1, 1, 1], {}, "to 10,000,000,000 observations"),
        (list("abcd"), {}, "“n” holds text"),
        ([1, 2, 3, 4], {"block": 2}, "cannot go with frequency weights"),
        ([1, 2, 3, 4], {"family": "ar"}, "takes no frequency weights"),
        ([1, 2, 3, 4], {"weights": [1, 2, 3, 4]}, "name of a column"),
        ([1, 2, 3, 4], {"weights": "count"}, "no column “count”"),
    ],
)
def test_weights_that_are_not_frequencies_are_refused(counts, options, cause):
    with pytest.raises(InputError, match=cause):
        wlbviz.wlb("ill ~ 1", TABLE | {"n": counts}, **{"weights": "n"} | options)


@pytest.mark.parametrize("response", ["cbind(ill * n, (1 - ill) * n)", "cbind(yes, no)", "yes / n"])
def test_a_table_sorted_by_outcome_is_not_overdispersed(response):
    yes = TABLE["ill"] * TABLE["n"]
    table = TABLE | {"yes": yes, "no": TABLE["n"] - yes}
    found = wlbviz.wlb(f"{response} ~ smoker", table, family="binomial", draws=300).to_dict()
    assert (found["verdict"]["use"], found["verdict"]["warnings"]) == ("exact", [])


def test_litters_that_all_live_or_all_die_are_overdispersed():
    table = {"dose": np.arange(20), "dead": 8 * (np.arange(20) % 3 == 0), "n": [8] * 20}
    found = wlbviz.wlb("dead / n ~ dose", table, family="binomial", draws=100).to_dict()
    assert "overdispersion" in found["warnings"][0]
