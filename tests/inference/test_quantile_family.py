from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import wlbviz
from wlbviz.errors import InputError
from wlbviz.resources import shipped
from wlbviz.stats.sandwich import rows_bearing

ENGEL = pd.read_csv(shipped("datasets", "engel.csv"))


def fit(formula="foodexp ~ income", table=ENGEL, draws=300, **options):
    return wlbviz.wlb(formula, table, family="quantile", draws=draws, **options)


def verdict(*arguments, **options):
    found = fit(*arguments, **options).to_dict()["verdict"]
    return found["use"], " ".join(found["warnings"])


def normal(n):
    rng = np.random.default_rng(0)
    return pd.DataFrame({"y": rng.standard_normal(n), "x": rng.standard_normal(n), "k": range(n)})


@pytest.mark.parametrize(("quantile", "slope"), [(0.5, 0.560181), (0.9, 0.686299)])
def test_engel_has_its_known_slopes_and_no_posterior(quantile, slope):
    result = fit(quantile=quantile)
    assert result.mle["income"] == pytest.approx(slope, abs=1e-6)
    assert list(result.posteriors) == ["wlb", "calibrated"]
    assert result.verdict.use == "calibrated"


def test_the_draws_of_one_quantile_follow_the_binomial_law_of_order_statistics():
    table = normal(60)
    draws = fit("y ~ 1", table, 20_000, quantile=0.7).raw.estimates[:, 0]
    found = (draws[:, None] <= np.sort(table.y)).mean(axis=0)
    assert found == pytest.approx(binom.cdf(np.arange(60), 59, 0.7), abs=0.012)


@pytest.mark.parametrize(
    ("rows", "quantile", "use", "warning"),
    [
        (400, 0.95, "calibrated", ""),
        (100, 0.95, "calibrated", ""),
        (40, 0.05, None, "few rows below the 0.05 quantile (about 2"),
        (100, 0.99, None, "few rows above the 0.99 quantile (about 1"),
        (100, 1e-300, None, "few rows below"),
    ],
)
def test_the_verdict_counts_the_rows_beyond_the_quantile(rows, quantile, use, warning):
    found, text = verdict("y ~ 1", normal(rows), quantile=quantile)
    assert found == use
    assert warning in text if warning else not text


def test_a_median_is_advised_without_a_warning_but_only_at_alpha_1():
    assert verdict() == ("calibrated", "")
    assert verdict(alpha=2)[0] is None


def test_a_rare_level_is_judged_by_its_own_rows():
    use, text = verdict("y ~ rare", normal(500).eval("rare = (k < 10) * 1"), quantile=0.9)
    assert use is None
    assert "rare rests on few rows above" in text
    design = np.c_[np.ones(500), np.arange(500) < 10]
    expected = [490, (1 / 10 + 1 / 490) / (1 / 10**2 + 1 / 490**2)]
    assert rows_bearing(design, np.ones(500)) == pytest.approx(expected)


def test_clusters_widen_the_draws_and_are_counted_beyond_the_quantile():
    table = normal(60).loc[np.repeat(range(60), 16)]
    alone, together = (fit("y ~ x", table, cluster=column) for column in (None, "k"))
    assert together.raw.estimates[:, 1].std() > 2.5 * alone.raw.estimates[:, 1].std()
    assert together.verdict.use == "calibrated"
    assert not any("corrections" in warning.text for warning in together.warnings)
    use, text = verdict("y ~ 1", table, cluster="k", quantile=0.98)
    assert use is None
    assert "few clusters with rows above" in text


def test_a_response_with_few_values_earns_a_warning():
    assert "exactly on the fit" in verdict("y ~ 1", normal(300).round())[1]


def test_offsets_frequencies_and_derived_quantities():
    table = ENGEL.assign(n=np.arange(235) % 4)
    derive = {"at_1000": "Intercept + 1000 * income"}
    short = fit("foodexp ~ income + offset(income)", table, 2000, weights="n", derive=derive)
    long = fit(table=table.loc[table.index.repeat(table.n)], draws=2000, derive=derive)
    assert short.mle["income"] + 1 == pytest.approx(long.mle["income"])
    assert short.mle["at_1000"] + 1000 == pytest.approx(long.mle["at_1000"])
    assert short.raw.values["at_1000"].std() == pytest.approx(long.raw.values["at_1000"].std(), 0.1)


def test_workers_give_the_same_draws():
    with ThreadPoolExecutor(2) as pool:
        shared = fit(draws=5000, executor=pool)
    assert np.array_equal(shared.raw.estimates, fit(draws=5000).raw.estimates)


@pytest.mark.parametrize("quantile", [0, 1, -0.1, 90, np.nan, "0.5"])
def test_a_quantile_outside_the_unit_interval_is_refused(quantile):
    with pytest.raises(InputError, match="quantile must be a number above 0 and below 1"):
        fit(quantile=quantile)


def test_what_needs_a_likelihood_is_refused():
    with pytest.raises(InputError, match="no likelihood"):
        fit(priors={"income": (0, 1)})
    with pytest.raises(InputError, match="no answer by the method"):
        fit(methods="adaptive")
