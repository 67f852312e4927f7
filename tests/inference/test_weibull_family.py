from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.special import gammaincc, logsumexp, softmax

import wlbviz
from wlbviz.errors import InputError
from wlbviz.resources import shipped

CAGES = pd.read_csv(shipped("datasets", "bearing_cage.csv")).set_axis(["t", "d", "n"], axis=1)
SMALL = pd.DataFrame({"t": np.arange(1.0, 13), "d": [1, 1, 0] * 4, "g": list("abc") * 4})


def fit(formula, table, draws=300, **options):
    return wlbviz.wlb(formula, table, family="weibull", draws=draws, **options)


def made(n):
    rng = np.random.default_rng(0)
    x, end = rng.standard_normal(n), rng.uniform(1, 6, n)
    life = np.exp(1 + x / 2) * rng.weibull(2, n)
    return pd.DataFrame({"t": np.minimum(life, end), "d": (life < end) * 1, "x": x, "k": range(n)})


def test_the_bearing_cages_have_their_known_fit_and_curve():
    result = fit("Surv(t, d) ~ 1", CAGES, weights="n", derive={"scale": "exp(Intercept)"})
    assert dict(result.mle) == pytest.approx(
        {"Intercept": 9.37519, "shape": 2.03532, "scale": 11792.2}, rel=1e-5
    )
    assert result.raw.failed == 0
    assert result.origin.featured == "scale"
    fan, steps = result.origin.data_chart(result).layers
    at_risk = [CAGES.n[CAGES.t >= t].sum() for t in CAGES.t[CAGES.d == 1]]
    assert np.nanmin(steps.columns["y"]) == pytest.approx(np.prod(1 - 1 / np.array(at_risk)))
    (intercept, shape), t = result.raw.estimates[0], fan.columns["x"][:50]
    assert fan.columns["y"][:50] == pytest.approx(np.exp(-((t / np.exp(intercept)) ** shape)))


# With a vast fleet the two parameters are correlated beyond 0.99.
@pytest.mark.parametrize("fleet", [1, 1000])
def test_the_true_posterior_matches_the_closed_form_given_the_shape(fleet):
    table = CAGES.assign(n=np.where(CAGES.d, 1 + 3 * (fleet > 1), CAGES.n * fleet))
    result = fit("Surv(t, d) ~ 1", table, weights="n", methods="exact")
    logs, failed, shapes = np.log(table.t.values), table.n * table.d, np.arange(0.001, 9, 0.002)
    events, exposure = failed.sum(), logsumexp(np.outer(shapes, logs), b=table.n.values, axis=1)
    mass = softmax((events - 2) * np.log(shapes) + shapes * (failed @ logs) - events * exposure)
    for end, share in zip(result.interval("exact", "shape"), (0.025, 0.975), strict=True):
        assert mass[shapes < end].sum() == pytest.approx(share, abs=1e-3)
    for end, share in zip(result.interval("exact", "Intercept"), (0.025, 0.975), strict=True):
        below = mass @ gammaincc(events, np.exp(exposure - shapes * end))
        assert below == pytest.approx(share, abs=1e-3)


def test_few_events_leave_the_coefficients_without_moments_but_not_the_shape():
    result = fit("Surv(t, d) ~ x", made(40).assign(d=lambda t: (t.k < 4) * 1))
    assert [q.moments for q in result.quantities.values()] == [1, 1, np.inf]


def test_an_offset_rescales_time_and_frequencies_repeat_rows():
    table = made(60).assign(n=np.arange(60) % 3)
    short = fit("Surv(t, d) ~ x + offset(k / 50)", table, weights="n")
    long = fit("Surv(t / exp(k / 50), d) ~ x", table.loc[table.index.repeat(table.n)])
    assert dict(short.mle) == pytest.approx(dict(long.mle))
    assert short.origin.errors() == pytest.approx(long.origin.errors())


def test_a_right_model_keeps_its_posterior_and_a_wrong_one_loses_it():
    table = made(1000)
    assert fit("Surv(t, d) ~ x", table, 1000).verdict.use == "adaptive"
    bent = table.assign(t=np.random.default_rng(1).lognormal(0, 1, 1000), d=1)
    assert fit("Surv(t, d) ~ x", bent).verdict.use == "calibrated"


def test_clusters_widen_the_draws_and_need_events():
    table = made(100).loc[np.repeat(range(100), 9)]
    alone, together = (fit("Surv(t, d) ~ x", table, cluster=column) for column in (None, "k"))
    ratios = together.raw.estimates.std(axis=0) / alone.raw.estimates.std(axis=0)
    assert ratios == pytest.approx(3, rel=0.2)
    assert together.verdict.use == "calibrated"
    rare = fit("Surv(t, d) ~ 1", table.assign(d=(table.k < 3) * 1), cluster="k").verdict
    assert rare.use is None
    assert any("clusters with events" in warning.text for warning in rare.warnings)


def test_workers_give_the_same_draws():
    arguments = "Surv(t, d) ~ x", made(2500), 500
    with ThreadPoolExecutor(2) as pool:
        shared = fit(*arguments, methods="wlb", executor=pool)
    assert np.array_equal(shared.raw.estimates, fit(*arguments, methods="wlb").raw.estimates)


@pytest.mark.parametrize(
    ("formula", "change", "cause"),
    [
        ("Surv(t, d) ~ 1", {"d": 0}, "no events: “d” marks every row as censored"),
        ("Surv(t, d) ~ 1", {"t": SMALL.t - 1}, "is 0 in row 1.*above 0"),
        ("Surv(t, d) ~ 1", {"t": -SMALL.t}, "above 0"),
        ("Surv(t, d) ~ g", {}, "no event where .*g.*c"),
        ("Surv(t, d) ~ 1", {"d": [1] + [0] * 11}, "too few events: 1"),
        ("Surv(t, d) ~ 1", {"t": 5.0}, "shape is infinite"),
        ("Surv(t, d) ~ shape", {"shape": SMALL.t % 5}, r"write I\(shape\)"),
        ("t ~ g", {}, r"must be Surv\(time, event\)"),
    ],
)
def test_bad_data_get_the_cause(formula, change, cause):
    with pytest.raises(InputError, match=cause):
        fit(formula, SMALL.assign(**change))


def below(table, end, has_twin=False):
    """P(log scale < end), where given the shape k, scale^−k is a gamma. A twin group shares k."""
    logs, failed, shapes = np.log(table.t.values), table.n * table.d, np.geomspace(1e-5, 20, 4001)
    events, exposure = failed.sum(), logsumexp(np.outer(shapes, logs), b=table.n.values, axis=1)
    own = (events - 1) * np.log(shapes) + shapes * (failed @ logs) - events * exposure
    mass = softmax(own * (1 + has_twin))
    return mass @ gammaincc(events, np.exp(exposure - shapes * end))


EARLY = CAGES[(CAGES.d == 0) | (CAGES.t < 500)]


@pytest.mark.parametrize(("table", "has_twin"), [(CAGES, False), (EARLY, False), (EARLY, True)])
def test_the_adaptive_correction_reaches_the_long_tail_of_few_events(table, has_twin):
    both = pd.concat([table.assign(g="a"), table.assign(g="b")], ignore_index=True)
    model = ("Surv(t, d) ~ g", both) if has_twin else ("Surv(t, d) ~ 1", table)
    options = {"weights": "n", "derive": {"scale": "exp(Intercept)"}, "methods": "adaptive"}
    results = [fit(*model, 5000, seed=seed, **options) for seed in range(8)]
    tails = [1 - below(table, r.interval("adaptive", "Intercept")[1], has_twin) for r in results]
    # Three standard errors, at 2,500 effective draws in each run.
    assert np.mean(tails) == pytest.approx(0.025, abs=3 * np.sqrt(0.025 / 2500 / 8))
    assert {result.verdict.use for result in results} == {"adaptive"}
    assert results[0].quantities["scale"].moments == 0


def test_the_true_posterior_is_found_with_three_events():
    result = fit("Surv(t, d) ~ 1", EARLY, weights="n", methods="exact")
    shares = [below(EARLY, end) for end in result.interval("exact", "Intercept")]
    assert shares == pytest.approx([0.025, 0.975], abs=2e-4)
