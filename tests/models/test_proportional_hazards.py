import numpy as np
import pytest
from scipy import stats

from wlbviz.models.cox import Cox
from wlbviz.models.proportional_hazards import proportional_hazards_test


def trial(rng, n, before=0.5, after=0.5):
    """The first of two coefficients changes at time 0.5. About a third are censored."""
    x = np.c_[rng.integers(2, size=n), rng.normal(size=n)]
    first, second = (np.exp(x @ [beta, -0.4]) for beta in (before, after))
    total = rng.exponential(size=n)
    life = np.where(total < first / 2, total / first, 0.5 + (total - first / 2) / second)
    censoring = rng.exponential(2, n)
    return x, np.minimum(life, censoring), life < censoring


def by_a_loop(x, time, event, strata, offset, beta, efron):
    """The score and information of the model with x and x g(t), one event at a time."""
    ranks = (stats.rankdata(time[event]) - 0.5) / event.sum()
    g = dict(zip(time[event], ranks, strict=True))
    score, information = 0, 0
    for stratum, t in set(zip(strata[event], time[event], strict=True)):
        z = np.c_[x, x * g[t]]
        risk = np.exp(x @ beta + offset) * (strata == stratum) * (time >= t)
        tied = (strata == stratum) & (time == t) & event
        for k, row in enumerate(np.flatnonzero(tied)):
            weights = risk * (1 - efron * tied * k / tied.sum())
            score += z[row] - np.average(z, axis=0, weights=weights)
            information += np.cov(z.T, aweights=weights, bias=True)
    return score, information, g


@pytest.mark.parametrize("efron", [False, True])
def test_it_is_the_score_test_with_strata_ties_offsets_and_counts(efron):
    rng = np.random.default_rng(0)
    x, time, event = trial(rng, 70, 1, 0)
    x, time = x * [1, 50] + [0, 1000], np.ceil(8 * time)
    strata, offset, counts = rng.integers(3, size=70), rng.normal(size=70), rng.integers(1, 4, 70)
    model = Cox(x, time, event, strata=strata, offset=offset, counts=counts * 1.0, efron=efron)
    found = proportional_hazards_test(model)

    rows = (part.repeat(counts, axis=0) for part in (x, time, event, strata, offset))
    score, information, g = by_a_loop(*rows, model.mle, efron)
    statistic = score @ np.linalg.solve(information, score)
    assert found.global_p_value == pytest.approx(stats.chi2.sf(statistic, 2))
    for j in range(2):
        kept = [0, 1, 2 + j]
        step = np.linalg.solve(information[np.ix_(kept, kept)], score[kept])
        assert found.p_value[j] == pytest.approx(stats.chi2.sf(step @ score[kept], 1))
        for value, t in ((found.early, found.early_time), (found.late, found.late_time)):
            assert value[j] == pytest.approx(model.mle[j] + step[j] + step[2] * g[t])


def test_p_values_are_uniform_when_hazards_are_proportional():
    rng = np.random.default_rng(1)
    found = [proportional_hazards_test(Cox(*trial(rng, 100))) for _ in range(200)]
    for column in np.transpose([[*test.p_value, test.global_p_value] for test in found]):
        assert stats.kstest(column, "uniform").pvalue > 0.001


def test_hazards_that_cross_are_found_and_the_right_coefficient_is_named():
    found = proportional_hazards_test(Cox(*trial(np.random.default_rng(2), 600, 1, -1)))
    assert max(found.global_p_value, found.p_value[0]) < 1e-6
    assert found.p_value[1] > 0.001
    assert found.early[0] > 0.5 > 0 > found.late[0]
    assert found.early_time < 0.5 < found.late_time


def test_events_at_one_time_show_no_drift():
    x, _, event = trial(np.random.default_rng(3), 40)
    found = proportional_hazards_test(Cox(x, np.ones(40), event))
    assert [*found.p_value, found.global_p_value] == [1, 1, 1]
    np.testing.assert_array_equal(found.early, found.late)
