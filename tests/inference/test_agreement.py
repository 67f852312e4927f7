"""What the comparison table says of each answer, where the truth has a closed form."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from wlbviz import run, wlb
from wlbviz.examples import find
from wlbviz.inference import advice, tables, warnings
from wlbviz.inference.answers import Verdict
from wlbviz.stats.summaries.distributions import Sample, cdf_distance
from wlbviz.web import markup

THREE_ROWS = {"x": [1.0, 2.0, 4.0], "y": [1.0, 3.0, 4.2]}
LINE = stats.linregress(THREE_ROWS["x"], THREE_ROWS["y"])
SLOPE = stats.t(1, LINE.slope, LINE.stderr)


def adaptive_row(result, sample):
    posteriors = {"adaptive": {"x": sample}, "exact": result.posteriors["exact"]}
    return tables.comparison(replace(result, posteriors=posteriors), "x").rows[0]


@pytest.fixture(scope="module")
def line():
    return wlb("y ~ x", THREE_ROWS, draws=500)


@pytest.mark.parametrize(("weight", "said"), [(0, "yes"), (0.03, "not in the tails")])
def test_the_table_admits_a_miss_in_one_tail(line, weight, said):
    x = np.append(SLOPE.ppf(np.linspace(0, 1, 5002)[1:-1]), -255)
    row = adaptive_row(line, Sample(x, np.append(np.full(5000, (1 - weight) / 5000), weight)))
    assert row[-1].text == said
    assert all(cell.aside not in ("", "± 0") for cell in row[3:-1])


def test_an_unknown_error_is_left_out(line):
    assert not any(cell.aside for cell in adaptive_row(line, Sample(np.ones(50)))[1:])


def test_a_level_with_one_row_shows_the_whole_gap_of_the_raw_draws():
    rng = np.random.default_rng(0)
    data = {"site": ["a"] * 29 + ["b"], "y": rng.normal(size=30)}
    found = wlb("y ~ site", data, draws=2000).posteriors
    raw, truth = (found[method]["site[T.b]"] for method in ("wlb", "exact"))
    others = data["y"][:29]
    exact = stats.t(28, data["y"][29] - others.mean(), others.std(ddof=1) * np.sqrt(30 / 29))
    expected = stats.kstest(raw.values, exact.cdf).statistic
    assert cdf_distance(raw, truth).size == pytest.approx(expected, abs=0.005)
    assert expected > 0.25


@pytest.fixture(scope="module")
def linkage():
    return run("linkage", draws=500)


def with_answers(result, use, **answers):
    posteriors = {m: {"theta": d} for m, d in answers.items()} | {"exact": result.problem.exact}
    result = replace(result, posteriors=posteriors, weightings={}, verdict=Verdict(use, "Why."))
    found = (warnings.weights(result, m) for m in ("sir", "adaptive"))
    return replace(result, warnings=warnings.raised(*found))


def like_the_truth(result, size, stretch=1):
    x = result.problem.exact["theta"].quantile((np.arange(size) + 0.5) / size)
    return x.mean() + stretch * (x - x.mean())


def test_sir_with_two_effective_draws_is_called_failed_everywhere(linkage):
    x = like_the_truth(linkage, 1000)
    weights = np.full(1000, 0.01 / 998)
    weights[[25, 974]] = 0.66, 0.33  # Its interval is right, by luck.
    result = with_answers(linkage, "exact", sir=Sample(x, weights))
    assert advice.rivals(result) == "By comparison, SIR failed."
    assert "SIR failed" in result._repr_html_()
    row = tables.comparison(result, "theta").rows[0]
    assert (row[0].aside, row[-1].text) == ("(failed)", "failed")
    assert ">failed</i>" in markup.summary(find("linkage")(), result)
    assert advice.rivals(replace(result, verdict=Verdict(None, "Why."))) == "SIR failed."


def test_nothing_is_said_to_match_a_correction_that_failed(linkage):
    sample = Sample(like_the_truth(linkage, 20))
    result = with_answers(linkage, None, wlb=sample, adaptive=sample)
    result = replace(result, posteriors={m: result.posteriors[m] for m in ("wlb", "adaptive")})
    table = tables.comparison(result, "theta")
    assert [table.header[-1], *(row[-1].text for row in table.rows)] == ["", "", ""]


@pytest.mark.parametrize(("stretch", "differs"), [(0.6, True), (1, False), (1.4, True)])
def test_an_unlike_interval_differs_however_large_its_errors(linkage, stretch, differs):
    sample = Sample(like_the_truth(linkage, 30, stretch))
    assert not cdf_distance(sample, linkage.problem.exact["theta"]).is_significant
    result = with_answers(linkage, "exact", wlb=sample)
    assert ("differs" in advice.rivals(result)) == differs
    assert (tables.comparison(result, "theta").rows[0][-1].text == "no") == differs


def test_a_chain_of_tiny_steps_failed_and_differs():
    example = find("mcmc")({"step": 0.1})
    result = example.run()
    assert "the Metropolis sampler failed, and differs for" in advice.rivals(result)
    assert ">failed, and differs</i>" in markup.summary(example, result)
    assert example.pictures(result)[0].reading.endswith("The Metropolis sampler failed.")


def test_calibrated_limits_are_not_judged_by_the_posterior(linkage):
    wide, same = (Sample(like_the_truth(linkage, 4000, stretch)) for stretch in (1.5, 1))
    result = with_answers(linkage, "calibrated", calibrated=wide, adaptive=same)
    table = tables.comparison(result, "theta")
    assert table.header[-1] == "Matches the posterior?"
    assert [row[-1].text for row in table.rows] == ["", "yes", ""]
    assert "the true posterior differ for θ" in advice.rivals(result)
