"""`methods` computes only what is asked for, and `level` sets every interval."""

import json
import pickle

import numpy as np
import pytest
from scipy import stats

import wlbviz
from wlbviz.cli import main
from wlbviz.errors import InputError
from wlbviz.examples import catalogue, find
from wlbviz.examples.board import board_charts, plot_names
from wlbviz.examples.takeaway import draws_csv, python_snippet
from wlbviz.inference import Problem
from wlbviz.web import markup

X = np.arange(12.0)
LINE = {"x": X, "y": 1 + X / 2 + np.random.default_rng(0).normal(size=12)}
WITH_METHODS = [kind.id for kind in catalogue() if "methods" in kind().parameters()]


def test_the_adaptive_answer_alone_skips_the_rest(monkeypatch):
    monkeypatch.setattr(Problem, "exact", property(lambda _: pytest.fail("integrated")))
    result = wlbviz.run("logistic", methods="adaptive")
    report = result.to_dict()
    assert list(report["posteriors"]) == list(report["diagnostics"]) == ["adaptive"]
    assert "curves" not in report
    assert report["warnings"] == []
    assert result.raw.converged.size == 200
    assert len(result.to_pandas("adaptive")) == 5000
    assert draws_csv(result, "adaptive").text.startswith(
        "draw,intercept,slope,adaptive_weight,method\n"
    )
    with pytest.raises(InputError, match="Use “adaptive”"):
        result.to_pandas("wlb")
    monkeypatch.undo()  # A pickle holds its plots, which show the truth.
    assert pickle.loads(pickle.dumps(result)).to_dict() == report


@pytest.mark.parametrize("name", ["logistic", "bod", "bimodal"])
def test_a_small_start_still_reaches_the_true_interval(name):
    report = wlbviz.run(name, methods=["adaptive", "exact"], level=0.9).to_dict()
    for quantity, truth in report["posteriors"]["exact"].items():
        for end in ("low", "high"):
            miss = report["posteriors"]["adaptive"][quantity][end] - truth[end]
            assert abs(miss) < 4 * report["monte_carlo_error"]["adaptive"][quantity][end]


def test_raw_draws_and_sir_do_not_depend_on_the_other_methods():
    whole = wlbviz.run("linkage", draws=500).to_dict()["posteriors"]
    for method in ("wlb", "sir", "exact"):
        alone = wlbviz.run("linkage", draws=500, methods=method).to_dict()["posteriors"]
        assert alone == {method: whole[method]}


@pytest.mark.parametrize("name", WITH_METHODS)
def test_every_example_copes_with_one_method(name):
    example = find(name)({"draws": 100})
    method = "adaptive" if example.problem().has_density else "wlb"
    example = example.changed(methods=method)
    result = example.run()
    assert list(result.to_dict()["posteriors"]) == [method]
    assert board_charts(example, result, plot_names(example))
    assert "SIR (paper)" not in markup.summary(example, result) + markup.comparison(example, result)


@pytest.mark.parametrize(
    ("methods", "said"),
    [("adaptive,gibbs", "“gibbs” is not one"), ([], "none was given"), (3, "“3” is not one")],
)
def test_an_unknown_method_is_refused_by_name(methods, said):
    with pytest.raises(InputError, match=said):
        wlbviz.wlb("y ~ x", LINE, methods=methods)


def test_an_answer_that_the_model_lacks_is_named():
    with pytest.raises(InputError, match="no answer by the method “exact”"):
        wlbviz.run("solder", draws=50, methods="exact")
    notes = wlbviz.run("mixture", draws=50, methods="wlb,sir").notes
    assert "This model has no answer by the method “sir”." in notes


@pytest.mark.parametrize("level", [0.5, 0.9, 0.99])
def test_low_and_high_are_the_t_interval_at_the_level(level):
    found = wlbviz.wlb("y ~ x", LINE, level=level, methods="exact").to_dict()["posteriors"]
    fit = stats.linregress(LINE["x"], LINE["y"])
    expected = stats.t.interval(level, 10, fit.slope, fit.stderr)
    assert [found["exact"]["x"][end] for end in ("low", "high")] == pytest.approx(expected, 1e-4)


def test_the_default_interval_is_the_released_quantiles():
    report = wlbviz.run("linkage", draws=500).to_dict()
    for part in ("posteriors", "monte_carlo_error"):
        for found in (answers["theta"] for answers in report[part].values()):
            assert (found["low"], found["high"]) == (found["q2.5"], found["q97.5"])


def test_the_error_of_an_end_matches_its_scatter_over_seeds():
    runs = [
        wlbviz.run("linkage", draws=1000, seed=seed, methods="wlb", level=0.6).numbers()
        for seed in range(60)
    ]
    ends, errors = (
        [run[part]["wlb"]["theta"]["low"] for run in runs]
        for part in ("posteriors", "monte_carlo_error")
    )
    assert np.mean(errors) == pytest.approx(np.std(ends), rel=0.3)


def test_the_flags_and_the_copied_python_give_the_same_result(capsys):
    assert main(["run", "bod", "--methods", "adaptive", "--level", "0.8", "--json"]) == 0
    printed, scope = json.loads(capsys.readouterr().out), {}
    exec(python_snippet(find("bod")({"methods": "adaptive", "level": "0.8"})), scope)
    assert scope["report"] == printed
    assert (printed["settings"]["methods"], printed["settings"]["level"]) == (["adaptive"], 0.8)


def test_coverage_keeps_its_own_level():
    assert find("coverage")().level == 0.9


def test_a_level_beyond_the_reach_of_the_draws_is_noted():
    few, enough = (wlbviz.run("linkage", draws=n, methods="wlb", level=0.99) for n in (1000, 4000))
    assert "Fewer than 10 draws lie beyond each end of a 99% interval" in few.notes[0]
    assert not enough.notes


def test_the_box_jenkins_interval_follows_the_level():
    runs = (wlbviz.run("prediction", draws=50, methods="wlb", level=p) for p in (0.5, 0.9))
    found = [run.numbers()["results"] for run in runs]
    narrow, wide = (ends["box_jenkins_high"] - ends["box_jenkins_low"] for ends in found)
    assert wide / narrow == pytest.approx(stats.norm.ppf(0.95) / stats.norm.ppf(0.75))
