"""Grambsch and Therneau's (1994) test that a Cox model's coefficients are constant in time."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from wlbviz.models.cox import Cox
from wlbviz.models.risk_sets import RiskSets
from wlbviz.stats.arrays import Matrix, Vector

EARLY, LATE = 0.1, 0.9
"""The shares of the events that have happened early and late in follow-up."""
UNINFORMED = 1e-9
"""A drift has no test if its information is below this share of its coefficient's."""


@dataclass(frozen=True)
class ProportionalHazardsTest:
    """Each vector has an entry for each coefficient, as if it alone could drift.

    Where the data cannot show a drift, as when all events tie, p is 1 and early equals late.
    """

    p_value: Vector
    early: Vector
    """The coefficient at `early_time`, by one Newton step from the constant fit."""
    late: Vector
    scale: Vector
    """The SD of the coefficient's predictor."""
    early_time: float
    late_time: float
    global_p_value: float
    """For a drift in any of the coefficients."""


def proportional_hazards_test(model: Cox) -> ProportionalHazardsTest:
    """The score test of θ = 0 in β(t) = β + θ g(t), where g is a time's rank among the events.

    Ranks keep a few late events from deciding it. Each risk set has its own variance: the paper's
    shortcut of one average fails when strata or censoring change who is at risk.
    """
    events = model.counts * model.event
    times, place = np.unique(model.time[model.event], return_inverse=True)
    shares = np.bincount(place, events[model.event]) / events.sum()
    g = np.cumsum(shares) - shares / 2 - 0.5

    sets = _Moments(model)
    at_set = g[np.searchsorted(times, sets.times)]
    i_bb, i_bt, i_tt = (sets.information(at_set**power) for power in range(3))
    # The score and information of θ that remain once β is refitted.
    refit = np.linalg.solve(i_bb, i_bt)
    score = at_set @ sets.schoenfeld - sets.schoenfeld.sum(axis=0) @ refit
    information = i_tt - i_bt @ refit

    own = np.diag(information)
    drift = score / np.where(own > UNINFORMED * np.diag(i_bb), own, np.inf)
    ends = np.searchsorted(np.cumsum(shares), [EARLY, LATE])
    if ends[0] == ends[1]:  # Most events tie.
        ends = np.array([0, -1])
    early, late = model.mle + drift * (g[ends, None] - np.diag(refit)) / sets.scale
    return ProportionalHazardsTest(
        chdtrc(1, score * drift),
        early,
        late,
        sets.scale,
        float(times[ends[0]]),
        float(times[ends[1]]),
        _global_p_value(score, information, i_bb),
    )


def _global_p_value(score: Vector, information: Matrix, reference: Matrix) -> float:
    """χ², with a degree of freedom for each direction in which a drift could be seen."""
    whiten = np.linalg.inv(np.linalg.cholesky(reference))
    variances, directions = np.linalg.eigh(whiten @ information @ whiten.T)
    seen = variances > UNINFORMED
    if not seen.any():
        return 1.0
    statistic = ((whiten @ score @ directions[:, seen]) ** 2 / variances[seen]).sum()
    return float(chdtrc(seen.sum(), statistic))


class _Moments:
    """The predictors' means and variances over each risk set at the fit, in units of their SDs."""

    def __init__(self, model: Cox) -> None:
        self._sets = sets = RiskSets(model.time, model.event, model.strata)
        self.times = sets.times
        x = model.design[sets.order].astype(float)
        x -= x.mean(axis=0)
        eta = x @ model.mle + (model.offset + np.log(model.counts))[sets.order]
        self.scale = x.std(axis=0)
        self._x = x = x / self.scale
        self._risk = risk = np.exp(eta - sets.by_subject.largest(eta))[:, None]
        self._total = total = sets.total(risk)
        events = (model.counts * model.event)[sets.order, None]
        self._events = sets.total_of_events(events)

        # With Breslow's rule for ties, Efron's two corrections are zero.
        self._share = share = sets.total_of_events(risk) / total
        self._slope, spread = np.zeros((2, *share.shape))
        if efron := model._efron:
            self._slope, spread = efron.derivatives(share)
        means = sets.total(risk * x) / total
        pull = sets.total_of_events(risk * x) / total - share * means
        self._means, self._spread = means + self._slope * pull, np.sqrt(spread) * pull
        self.schoenfeld = sets.total_of_events(events * x) - self._events * self._means
        """Summed over each set's events."""

    def information(self, factors: Vector) -> Matrix:
        """Σ factor × events × variance over the sets, with no p × p matrix for each."""
        sets, weights = self._sets, factors[:, None] * self._events
        hazards = weights / self._total
        exposure = sets.exposure(hazards * (1 - self._slope * self._share))
        exposure[sets.failures] += (hazards * self._slope)[sets.last[sets.failures]]
        squares = self._x.T @ (self._risk * exposure * self._x)
        return squares - sum(part.T @ (weights * part) for part in (self._means, self._spread))
