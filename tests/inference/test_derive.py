import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

import wlbviz
from wlbviz.errors import InputError
from wlbviz.examples.board import board_charts, plot_names
from wlbviz.formulas.derived import Derived
from wlbviz.teaching.ask import selections
from wlbviz.teaching.ask.answers import answer
from wlbviz.teaching.ask.subject import Subject
from wlbviz.teaching.watch import STAGES, watch_charts

RNG = np.random.default_rng(0)
FRAME = pd.DataFrame({"x": RNG.uniform(1, 5, 60), "z": RNG.normal(size=60), "g": list("abc") * 20})
FRAME["y"] = 1 + FRAME["x"] + (FRAME["g"] == "b") + RNG.normal(size=60)
NAMES = [
    *("Intercept", "x", "x2", "log(x)", "I(x ** 2)", "g[T.b]", "x:g[T.b]", "C(kids)[T.3+]"),
    *("poly(z, 2)[1]", "days(date)", "dose (mg)", "driver`s age", "2021", "age[T.<5 ]", "exp"),
]


def test_a_contrast_has_the_t_interval_of_statsmodels():
    derive = {"gap": "g[T.b] - g[T.c]"}
    result = wlbviz.wlb("y ~ x + g", FRAME, derive=derive, level=0.9, draws=4000)
    theirs = smf.ols("y ~ x + g", FRAME).fit().t_test("g[T.b] - g[T.c]")
    report, sd = result.to_dict(), theirs.sd.item()
    found = report["posteriors"]["adaptive"]["gap"]
    assert report["mle"]["gap"] == pytest.approx(theirs.effect.item())
    assert [found["low"], found["high"]] == pytest.approx(theirs.conf_int(0.1)[0], abs=0.1 * sd)
    assert result.origin.errors()["gap"] == pytest.approx(sd)
    assert "gap" in report["posteriors"][report["verdict"]["use"]]


def test_it_is_computed_in_every_draw_of_every_method():
    derive = {"root": "-Intercept / x", "twice": "2 * root"}
    result = wlbviz.wlb("y ~ x", FRAME, derive=derive, draws=300)
    for method in ("wlb", "sir", "adaptive"):
        draws = result.to_pandas(method)
        np.testing.assert_allclose(draws["twice"], -2 * draws["Intercept"] / draws["x"])
    assert not any("root" in warning.brief for warning in result.warnings)


@pytest.mark.parametrize("name", NAMES)
def test_any_coefficient_can_be_named(name):
    theta = np.arange(1.0, len(NAMES) + 1)[None]
    ticked = "`" + name.replace("`", "``") + "`"
    bare = ticked if name.isdigit() else name
    found = Derived({"a": f"-{bare}*10", "b": f"exp(log({ticked}))"}, NAMES)(theta)
    place = NAMES.index(name) + 1
    assert (found["a"][0], found["b"][0]) == pytest.approx((-10 * place, place))


def test_spaces_and_the_sign_for_a_power_are_free():
    found = Derived({"a": "I(x^2) + poly(z,2)[1] + 2021"}, NAMES)(np.arange(15.0)[None])
    assert found["a"][0] == 4 + 8 + 2021


def test_undefined_draws_are_told_and_the_rest_are_summarised():
    slope = smf.ols("y ~ z", FRAME).fit().params["z"]
    result = wlbviz.wlb("y ~ z", FRAME, derive={"r": f"sqrt(z - {slope - 0.1})"}, draws=500)
    report, draws = result.to_dict(), result.to_pandas("wlb")
    share = (draws["z"] < slope - 0.1).mean()
    assert 0.1 < share == draws["r"].isna().mean()
    assert f"r is undefined in {share:.0%} of the raw WLB" in report["verdict"]["warnings"][0]
    assert "r" not in report["posteriors"].get(report["verdict"]["use"], ())
    assert report["posteriors"]["wlb"]["r"]["mean"] == pytest.approx(draws["r"].mean())
    kept = result.to_pandas("adaptive").dropna()
    mean = np.average(kept["r"], weights=kept["weight"])
    assert report["posteriors"]["adaptive"]["r"]["mean"] == pytest.approx(mean)

    example, undefined = result.origin, int(draws["r"].isna().idxmax())
    charts = board_charts(example, result, plot_names(example))
    subject, draw = Subject(example, result), selections.OneDraw(undefined)
    for selection in (draw, selections.lower_tail(subject), selections.beside(subject, draw, 1)):
        charts += answer(subject, selection).charts
    for stage in STAGES:
        charts += watch_charts(example, result, stage, undefined)
    readings = " ".join(chart.reading for chart in charts)
    assert "leaves r undefined" in readings
    assert not re.findall(r".{0,50}\b(?:nan|n/a)\b", readings)
    assert np.isfinite([(c.x.low, c.x.high, c.y.low, c.y.high) for c in charts]).all()


def test_an_overflow_keeps_its_place_in_the_order():
    definitions = {"up": "exp(x)", "down": "-up", "back": "1 / exp(-x)"}
    found = Derived(definitions, ["x"])(np.array([[0.0], [400], [800]]))
    assert found["up"].tolist() == found["back"].tolist() == [1, 1e150, 1e150]
    assert found["down"].tolist() == [-1, -1e150, -1e150]


def test_far_draws_of_a_weibull_scale_spoil_no_quantile():
    frame = {"t": [1.0, 2, 3, 9, 12], "ended": [1, 1, 0, 1, 0]}
    derive = {"scale": "exp(9 * Intercept)"}
    result = wlbviz.wlb("Surv(t, ended) ~ 1", frame, family="weibull", derive=derive, draws=2000)
    found = result.posteriors["adaptive"]
    assert found["scale"].values.max() == 1e150
    expected = np.exp(9 * found["Intercept"].summary.quantiles)
    assert found["scale"].summary.quantiles == pytest.approx(expected)
    assert not any("scale" in warning.brief for warning in result.warnings)


def test_an_overflow_that_reaches_a_reported_figure_is_told():
    slope = smf.ols("y ~ z", FRAME).fit().params["z"]
    result = wlbviz.wlb("y ~ z", FRAME, derive={"r": f"exp(2000 * (z - {slope}))"}, draws=300)
    assert "r has a very long tail" in [warning.brief for warning in result.warnings]


def test_a_ratio_whose_divisor_may_be_zero_is_told():
    result = wlbviz.wlb("y ~ x + z", FRAME, derive={"ratio": "x / z"}, draws=300)
    assert any("divides by z, which takes both signs" in w.text for w in result.verdict.warnings)


@pytest.mark.parametrize(
    ("derive", "cause"),
    [
        ({"a": "g[T.d] - x"}, r"no coefficient “g\[T.d\]”"),
        ({"a": "exp(g[T.bb])"}, r"no coefficient “g\[T.bb\]”. Did you mean “g\[T.b\]”"),
        ({"a": "exp(2*x:g[T.b])"}, r"no coefficient “x:g\[T.b\]”"),
        ({"a": "exp(C(g)[T.b])"}, r"no coefficient “C\(g\)\[T.b\]”"),
        ({"a": "x > 0"}, "no comparisons"),
        ({"a": "x / (x - x)"}, "undefined at the fitted coefficients"),
        ({"a": "exp(1e4 * x)"}, "beyond 1e.150 at the fitted coefficients"),
        ({"a": "Intercep"}, "Did you mean “Intercept”"),
        ({"a": "y"}, "no coefficient “y”"),
        ({"a": "b", "b": "x"}, "no coefficient “b”"),
        ({"x": "2 * x"}, "“x” is a coefficient"),
        ({"": "x"}, "needs a name"),
        ({"a": "1 + 2"}, "must use a coefficient"),
        ({"a": "x ~ 1"}, "has no ~"),
        ({"a": ""}, "ends where it needs"),
        ({"a": "log(-x)"}, "undefined at the fitted coefficients"),
        ({"a": "open('data.csv')"}, "“open” is not allowed"),
        ({"a": lambda theta: theta}, "dict of text"),
        ("a = x", "dict of text"),
        ({f"a{k}": "x" for k in range(21)}, "limit is 20"),
    ],
)
def test_what_cannot_be_derived_is_refused(derive, cause):
    with pytest.raises(InputError, match=cause):
        wlbviz.wlb("y ~ x + g", FRAME, derive=derive)
