"""Who is at risk at each event, within strata, and the rules for events that tie."""

from functools import cache
from typing import Any

import numpy as np
from scipy.linalg import eigh_tridiagonal

from wlbviz.stats.arrays import Matrix, Vector

ROUNDING = 1.5e-8
"""The square root of double precision: a difference of two numbers can lose half their digits."""
MAX_NODES = 64


def without_rounding(time: Vector) -> Vector:
    """Times that differ only by rounding, such as 68.7 − 68.5 and 55.5 − 55.3, made equal."""
    distinct, place = np.unique(time, return_inverse=True)
    size = np.abs(distinct)
    # The range caps the tolerance, so that clock times far from their origin stay apart.
    floor = 1e-12 * np.median(size)
    tolerance = np.maximum(ROUNDING * np.minimum(size[1:], np.ptp(distinct)), floor)
    is_first = np.r_[True, np.diff(distinct) > tolerance]
    distinct = np.where((distinct < 0) & (size <= floor), 0, distinct)
    return distinct[is_first][np.cumsum(is_first) - 1][place]


class Runs:
    """Runs of equal labels, within which sums start afresh.

    One running sum, less its value at each start, would lose a small run beside a large one.
    """

    def __init__(self, labels: Vector) -> None:
        self.starts = np.flatnonzero(np.r_[True, labels[1:] != labels[:-1]])
        self.sizes = np.diff(np.r_[self.starts, labels.size])
        # Runs of much the same length are padded to one, so that many cost no more than a few.
        self._batches = []
        classes = np.ceil(np.log2(self.sizes))
        for chosen in (classes == each for each in np.unique(classes)):
            steps = np.arange(self.sizes[chosen].max())
            index = np.minimum(self.starts[chosen, None] + steps, labels.size - 1)
            self._batches.append((index, steps < self.sizes[chosen, None]))

    def accumulate(
        self, values: Matrix, axis: int = 0, how: Any = np.add, *, overwrite: bool = False
    ) -> Matrix:
        if self.starts.size == 1:
            return how.accumulate(values, axis=axis, out=values if overwrite else None)
        values = np.moveaxis(values, axis, 0)
        found = np.empty(values.shape)
        for index, inside in self._batches:
            found[index[inside]] = how.accumulate(values[index], axis=1)[inside]
        return np.moveaxis(found, 0, axis)

    def largest(self, values: Matrix, axis: int = 0) -> Matrix:
        """Each entry's run's maximum, in a shape that broadcasts against the values."""
        if self.starts.size == 1:
            return values.max(axis=axis, keepdims=True)
        return np.maximum.reduceat(values, self.starts, axis).repeat(self.sizes, axis)


class RiskSets:
    """One set for each time of an event in each stratum, ordered by stratum and then by time."""

    def __init__(self, time: Vector, event: Vector, strata: Vector) -> None:
        times, rank = np.unique(time, return_inverse=True)
        keys = strata.astype(np.int64) * times.size + rank
        sets = np.unique(keys[event])
        self.times, self.strata = times[sets % times.size], sets // times.size
        last = np.searchsorted(sets, keys, side="right") - 1
        at_risk = np.flatnonzero((last >= 0) & (self.strata[last] == strata))
        # Latest first, so that each set is a leading run of its stratum and its sums cumulative.
        backwards = keys + (times.size - 1 - 2 * rank)
        self.order = at_risk[np.argsort(backwards[at_risk], kind="stable")]
        """The subjects that are in some set. The arrays below count places in this order."""
        self.last = last[self.order]
        """Each subject's latest set."""
        self.ends = np.zeros(sets.size, int)
        """Each set's last subject."""
        np.maximum.at(self.ends, self.last, np.arange(self.order.size))
        self.failures = np.flatnonzero(event[self.order])
        self.by_subject, self.by_set = Runs(strata[self.order]), Runs(self.strata)
        self._by_tie = self.failures[np.argsort(self.last[self.failures], kind="stable")]
        self._ties = Runs(self.last[self._by_tie]).starts

    def total(self, values: Matrix, axis: int = 0, **options: Any) -> Matrix:
        """The subjects' values, summed over each set."""
        return self.by_subject.accumulate(values, axis, **options).take(self.ends, axis)

    def total_of_events(self, values: Matrix, axis: int = 0) -> Matrix:
        """The same over those who fail at each set's time."""
        return np.add.reduceat(values.take(self._by_tie, axis), self._ties, axis)

    def exposure(self, hazards: Matrix, axis: int = 0) -> Matrix:
        """The sets' values, summed over those that each subject is in."""
        return self.by_set.accumulate(hazards, axis).take(self.last, axis)


class Efron:
    """Efron's (1977) rule, as a correction to Breslow's.

    Of d events that tie, and hold the share q of their set's risk, the kth sees the set without
    k/d of that share. So each adds the mean of log(1 − qk/d) to the log of the set's risk.
    """

    def __init__(self, events: Vector) -> None:
        rules = [_fractions(int(count)) for count in events]
        self._nodes, self._masses = (
            np.concatenate(part)[:, None] for part in zip(*rules, strict=True)
        )
        self._set = np.repeat(np.arange(len(rules)), [nodes.size for nodes, _ in rules])
        self._starts, self.size = Runs(self._set).starts, self._set.size

    def _mean(self, terms: Matrix) -> Matrix:
        return np.add.reduceat(self._masses * terms, self._starts)

    def correction(self, share: Matrix) -> Matrix:
        """For each set's share (sets × draws)."""
        return self._mean(np.log1p(-self._nodes * share[self._set]))

    def derivatives(self, share: Matrix) -> tuple[Matrix, Matrix]:
        """The correction's slope g′, and −g″ − g′², which is a variance."""
        slopes = -self._nodes / (1 - self._nodes * share[self._set])
        mean = self._mean(slopes)
        return mean, self._mean((slopes - mean[self._set]) ** 2)


class LogRisks:
    """Means over the risk sets by sums in logs, which are slow but never underflow.

    `eta` holds the log risks (subjects × draws).
    """

    def __init__(self, sets: RiskSets, eta: Matrix, efron: Efron | None) -> None:
        self._sets, self._eta = sets, eta
        self._totals = sets.total(eta, how=np.logaddexp)
        self._own = np.exp(eta - self._totals[sets.last])
        """Each subject's share of its latest set."""
        self._share = share = sets.total_of_events(self._own)
        self._slope, self._variance = efron.derivatives(share) if efron else (0 * share, 0 * share)

    @np.errstate(divide="ignore")
    def expected(self, events: Matrix) -> Matrix:
        """Each subject's part in the sets' `events`, none of which may be negative."""
        sets, totals = self._sets, self._totals
        hazards = np.log(events * (1 - self._slope * self._share)) - totals
        exposure = np.exp(sets.by_set.accumulate(hazards, how=np.logaddexp) + totals)[sets.last]
        exposure[sets.failures] += (events * self._slope)[sets.last[sets.failures]]
        return self._own * exposure

    @np.errstate(divide="ignore")
    def moments(self, x: Matrix) -> tuple[Matrix, Matrix]:
        """Each set's mean of x, and the spread of that among Efron's terms (p × sets × draws)."""
        columns, lowest = x.T[:, :, None], x.min(axis=0)[:, None, None]
        logs = self._sets.total(self._eta + np.log(columns - lowest), 1, how=np.logaddexp)
        means = lowest + np.exp(logs - self._totals)
        pull = self._sets.total_of_events(columns * self._own, 1) - self._share * means
        return means + self._slope * pull, np.sqrt(self._variance) * pull


@cache
def _fractions(count: int) -> tuple[Vector, Vector]:
    """0, 1/d, …, (d − 1)/d with equal masses; or, if they are many, Gauss's rule for their mean."""
    if count <= MAX_NODES:
        return np.arange(count) / count, np.full(count, 1 / count)
    # The recurrence of the discrete Chebyshev polynomials (Golub and Welsch 1969).
    k = np.arange(1.0, MAX_NODES)
    beside = np.sqrt(k**2 * (1 - (k / count) ** 2) / (4 * (4 * k**2 - 1)))
    nodes, vectors = eigh_tridiagonal(np.full(MAX_NODES, (1 - 1 / count) / 2), beside)
    return nodes, vectors[0] ** 2
