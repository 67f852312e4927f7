"""Restarts and ridges, as a user meets them."""

import numpy as np
import pytest
from scipy import optimize, stats

from wlbviz import wlb
from wlbviz.errors import InputError

QUICK = {"draws": 100, "methods": ["wlb"]}
BUMPS = "y ~ a * exp(-(x - m)^2 / s^2) + b * exp(-(x - n)^2 / t^2)"


def noisy(x, mean, sd):
    return {"x": x, "y": mean + sd * np.random.default_rng(0).normal(size=x.size)}


def curve(formula, data, start, **options):
    return wlb(formula, data, family="nonlinear", start=start, **QUICK, **options)


def warned(result, kind):
    return " ".join(w.text for w in result.warnings if w.kind == kind and w.subject is None)


def restarted(result):
    return any("restart" in note for note in result.notes)


def bumps(x, a, m, s, b, n, t):
    return a * np.exp(-(((x - m) / s) ** 2)) + b * np.exp(-(((x - n) / t) ** 2))


@pytest.mark.parametrize("rows", [120, 1500])
def test_a_restart_finds_the_peak_that_the_start_misses(rows):
    x, truth = np.linspace(0, 30, rows), [10, 8, 2, 6, 21, 2]
    data, start = noisy(x, bumps(x, *truth), 0.5), [9, 7, 2, 6, 10, 2]
    stuck, peak = (optimize.curve_fit(bumps, x, data["y"], p0)[0] for p0 in (start, truth))
    assert np.std(bumps(x, *stuck) - data["y"]) > 2 * np.std(bumps(x, *peak) - data["y"])
    result = curve(BUMPS, data, dict(zip("amsbnt", start, strict=True)))
    np.testing.assert_allclose(list(result.mle.values()), peak, rtol=1e-4)
    assert restarted(result)


@pytest.mark.parametrize("start", [[9, 7, 2, 6, 20, 2], [6, 20, -2, 9, 7, 2]])
def test_among_equal_peaks_the_labels_and_signs_are_the_users(start):
    x = np.linspace(0, 30, 120)
    data = noisy(x, bumps(x, 10, 8, 2, 6, 21, 2), 0.5)
    result = curve(BUMPS, data, dict(zip("amsbnt", start, strict=True)))
    expected = optimize.curve_fit(bumps, x, data["y"], start)[0]
    np.testing.assert_allclose(list(result.mle.values()), expected, rtol=1e-4)
    assert not restarted(result)
    assert not warned(result, "fit")


def test_two_fits_that_are_nearly_as_good_are_both_named():
    x = np.linspace(0, 30, 120)
    data = noisy(x, bumps(x, 5, 8, 2, 5, 21, 2), 0.5)
    result = curve("y ~ a * exp(-(x - m)^2 / 4)", data, {"a": 5, "m": 8})
    other = "m = 21." if result.mle["m"] < 15 else "m = 8."
    assert other in warned(result, "fit").replace("20.9", "21.").replace("7.9", "8.")


def test_a_lesser_peak_does_not_stand_in_for_a_fit_that_drifts():
    x = np.arange(1.0, 11)
    with pytest.raises(InputError, match="drifts to infinity"):
        curve("y ~ a * (1 - exp(-b^2 * x))", noisy(x, x**1.5, 0.1), {"a": 20, "b": 0.5})


def cauchy(theta, y):
    return stats.cauchy.logpdf(y, theta[0]) if abs(theta[0]) < 30 else [][0]


@pytest.mark.parametrize(("far", "moves"), [(12, True), (8, False)])
def test_a_users_likelihood_leaves_its_start_only_for_a_clearly_higher_peak(far, moves):
    rng = np.random.default_rng(0)
    y = np.concatenate([rng.normal(4, 0.3, 8), rng.normal(12, 0.3, far)])
    grid = np.linspace(0, 16 if moves else 8, 16001)
    expected = grid[stats.cauchy.logpdf(y[:, None], grid).sum(axis=0).argmax()]
    result = wlb(data=y, log_likelihood=cauchy, start=[4], bounds={"theta": (0, 29)}, **QUICK)
    assert result.mle["theta"] == pytest.approx(expected, abs=1e-3)
    assert restarted(result) == moves
    assert ("Other start values" in warned(result, "fit")) != moves


def test_a_restart_may_break_a_users_function_without_harm():
    y = np.random.default_rng(0).normal(25, 1, 20)
    result = wlb(data=y, log_likelihood=cauchy, start=[25], **QUICK)
    assert result.mle["theta"] == pytest.approx(stats.cauchy.fit(y, fscale=1)[0], abs=1e-3)


RICHARDS = "y ~ a / (1 + exp(b - c * x))^(1 / d)"
GROWTH = {"a": 700, "b": 5, "c": 0.75, "d": 1.3}


def growth(sd):
    x = np.arange(1.0, 16)
    return noisy(x, 700 / (1 + np.exp(5 - 0.75 * x)) ** (1 / 1.3), sd)


def test_an_endless_ridge_off_every_axis_is_reported_at_its_true_depth():
    data = growth(50)
    result = curve(RICHARDS, data, GROWTH)

    # As b, c and d grow together, the curve becomes an exponential that stops at a corner.
    def limit(corner):
        def mean(x, a, rate):
            return a * np.exp(rate * np.minimum(x - corner, 0))

        found = optimize.curve_fit(mean, data["x"], data["y"], [700, 0.3])[0]
        return np.sum((mean(data["x"], *found) - data["y"]) ** 2)

    a, b, c, d = result.mle.values()
    least = np.sum((a / (1 + np.exp(b - c * data["x"])) ** (1 / d) - data["y"]) ** 2)
    depth = 15 / 2 * np.log(min(map(limit, np.linspace(6, 12, 61))) / least)
    text = warned(result, "posterior")
    assert "improper" in text
    assert float(text.split(" log units")[0].split()[-1]) == pytest.approx(depth, abs=0.3)


@pytest.mark.parametrize("seed", range(3))
def test_an_improper_posterior_is_never_advised(seed):
    options = {"family": "nonlinear", "start": GROWTH, "methods": "adaptive", "draws": 1000}
    verdict = wlb(RICHARDS, growth(50), seed=seed, **options).verdict
    assert verdict.use is None
    assert "improper" in verdict.why
    assert "priors" in verdict.why


def test_a_ridge_is_no_concern_once_a_prior_closes_it_or_it_lies_deep():
    priors = {"b": (5, 3), "d": (1, 1)}
    assert not warned(curve(RICHARDS, growth(50), GROWTH, priors=priors), "posterior")
    assert not warned(curve(RICHARDS, growth(5), GROWTH), "posterior")


def test_a_long_curved_ridge_that_ends_is_not_called_improper():
    x = np.repeat([180.0, 225, 250, 275], 20)
    data = noisy(x, 2.6 - 2e-7 * np.exp(0.057 * x), 0.3)
    result = curve("y ~ a - b * exp(c * x)", data, {"a": 2.5, "b": 2e-7, "c": 0.057})
    assert not warned(result, "posterior")


@pytest.mark.parametrize("start", [8, 21])
@pytest.mark.parametrize("place", [8, 21])
def test_a_prior_chooses_between_peaks_wherever_the_search_starts(start, place):
    x = np.linspace(0, 30, 120)
    model = ("y ~ a * exp(-(x - m)^2 / 4)", noisy(x, bumps(x, 5, 8, 2, 5, 21, 2), 0.5))
    plain = curve(*model, {"a": 5, "m": start})
    result = curve(*model, {"a": 5, "m": start}, priors={"m": (place, 2)})
    assert not warned(result, "fit")
    assert result.interval("wlb", "m") == pytest.approx((place, place), abs=0.5)
    assert dict(result.mle) == pytest.approx(dict(plain.mle), rel=1e-5)
    is_elsewhere = abs(result.mle["m"] - place) > 5
    assert any("priors prefer" in note for note in result.notes) == is_elsewhere
    vague = curve(*model, {"a": 5, "m": start}, priors={"m": (place, 50)})
    assert "posterior density" in warned(vague, "fit")


def test_among_equal_peaks_the_mle_is_the_one_that_the_priors_choose():
    x = np.linspace(0, 30, 120)
    data = noisy(x, bumps(x, 10, 8, 2, 0, 21, 2), 0.5)
    start, priors = {"a": 9, "s": -2}, {"s": (2, 1)}
    result = curve("y ~ a * exp(-(x - 8)^2 / s^2)", data, start, priors=priors)
    assert result.mle["s"] == pytest.approx(2, abs=0.2)
    assert result.raw.values["s"].min() > 0
