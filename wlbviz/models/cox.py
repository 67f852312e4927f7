"""Proportional hazards by weighted partial likelihood (Cox 1972; Newton 1991, ch. 4)."""

import numpy as np

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.rescaled import Rescaled
from wlbviz.models.risk_sets import Efron, LogRisks, RiskSets
from wlbviz.models.smooth import NoMaximumError
from wlbviz.stats.arrays import Mask, Matrix, Vector, in_blocks, tiles
from wlbviz.stats.linalg import cross_products
from wlbviz.stats.optimize.bfgs import bfgs
from wlbviz.stats.optimize.identification import (
    has_full_rank,
    is_separated,
    precondition,
    unbounded_columns,
)
from wlbviz.stats.optimize.newton import minimize
from wlbviz.stats.transforms import REAL, Bounds

MAX_LOG_RANGE = 600
"""Log risks further apart than this underflow. A wide prior on monotone data takes fits there."""


class Cox(Rescaled):
    """Right-censored times with hazard ψ(t) exp(xᵀβ + offset), and a flat prior on β.

    The design has no intercept, and each of the `strata`, numbered from 0, has its own ψ. There is
    one weight for each subject: it is the power of the factor for that subject's event, so a
    censored subject's weight is not used. Risk sets are never weighted. Tied events share one risk
    set (Breslow 1974), or with `efron` each has the mean of Efron's (1977) terms. A row and its
    weight can stand for several subjects, by `counts`.
    """

    def __init__(
        self,
        design: Matrix,
        time: Vector,
        event: Vector,
        *,
        strata: Vector | None = None,
        offset: Vector | None = None,
        counts: Vector | None = None,
        efron: bool = False,
    ) -> None:
        if not event.any():
            raise InputError("Every time is censored. The partial likelihood needs an event.")
        self.design, self.time, self.event, self.n = design, time, event.astype(bool), time.size
        self.strata = np.zeros(self.n, int) if strata is None else strata
        self.offset = np.zeros(self.n) if offset is None else offset
        self.counts = np.ones(self.n) if counts is None else counts
        p = design.shape[1]
        self.bounds = Bounds([REAL] * p)
        self._sets = sets = RiskSets(time, self.event, self.strata)
        self.event_times = np.unique(sets.times)
        centred = design[sets.order].astype(float, copy=False)
        self._centre = centred.mean(axis=0)
        centred -= self._centre
        # Everything private works with z, where β = basis @ z.
        self._x, self._basis = precondition(centred)
        shift = (self.offset + np.log(self.counts))[sets.order]
        self._shift = shift if shift.any() else None
        """What each row adds to its log risk, whatever β is."""
        self._events = (self.counts * self.event)[sets.order]
        tied = sets.total_of_events(self._events)
        self._efron = Efron(tied) if efron and tied.max() > 1 else None
        self._terms = max(len(self._x), self._efron.size if self._efron else 0)
        self.block_width = max(self._x.size, self._terms)
        self._large = self.n * p > 5000 or p > 25
        self._observed = self.summarise(np.ones((1, self.n)))
        if self._large:
            steps = 5 + 25 * np.sqrt(p / self._events.sum())
            self.cost = 4 + steps * (0.3 + p / 100)
        else:
            self.cost = 8 + 5 * p + p * p / 2
        self.cost *= self._terms / len(self._x) + bool(self._efron) + bool(self.strata.any())

    @property
    def multiplicities(self) -> Vector:
        return self.counts

    def start(self) -> Vector:
        return np.zeros(len(self._basis))

    def summarise(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """The weight of each set's events (sets × draws), and Σ wx over events (p × draws)."""
        used = weights.take(self._sets.order, axis=1) * self._events
        return np.ascontiguousarray(self._sets.total_of_events(used, 1).T), (used @ self._x).T

    def _risks(self, beta: Matrix) -> tuple[Matrix, Matrix, Matrix, Matrix]:
        """Scaled risks (subjects × k), and their sum over each set. Then that sum's unscaled log,
        with Efron's correction; and for that rule, the share of the sum that the events hold.
        """
        sets, eta = self._sets, self._x @ beta
        if self._shift is not None:
            eta += self._shift[:, None]
        top = sets.by_subject.largest(eta)
        risk = np.exp(eta - top)
        total = sets.total(risk)
        logs = np.log(np.maximum(total, 1e-290)) + np.broadcast_to(top, eta.shape)[sets.ends]
        # Far out, a late risk set underflows beside an earlier subject's risk.
        underflow = total.min(axis=0) < 1e-290
        if underflow.any():
            logs[:, underflow] = sets.total(eta[:, underflow], how=np.logaddexp)
        if not self._efron:
            return risk, total, logs, np.empty(0)
        share = sets.total_of_events(np.exp(eta - logs[sets.last]))
        return risk, total, logs + self._efron.correction(share), share

    def _expected(
        self, risk: Matrix, hazards: Matrix, share: Matrix, slope: Matrix | None
    ) -> Matrix:
        """The weighted events that each subject is expected to have."""
        sets = self._sets
        if slope is None:
            return risk * sets.exposure(hazards)
        exposure = sets.exposure(hazards * (1 - slope * share))
        exposure[sets.failures] += (hazards * slope)[sets.last[sets.failures]]
        return risk * exposure

    def _sums(
        self, risk: Matrix, share: Matrix, efron: tuple[Matrix, Matrix] | None
    ) -> list[Matrix]:
        """Each set's Σ risk × x (p × sets × k); for Efron's rule, also its terms' spread."""
        terms = np.multiply(self._x.T[:, :, None], risk, order="C")
        events = self._sets.total_of_events(terms, 1) if efron else 0
        sums = self._sets.total(terms, 1, overwrite=True)
        if efron is None:
            return [sums]
        pull = events - share * sums
        return [sums + efron[0] * pull, np.sqrt(efron[1]) * pull]

    def _objective(
        self, beta: Matrix, weights: Matrix, wx: Matrix, may_saturate: bool = False
    ) -> tuple[Vector, Matrix, Matrix]:
        risk, total, logs, share = self._risks(beta)
        value = np.einsum("tk,tk->k", weights, logs) - np.einsum("pk,pk->k", wx, beta)
        efron = self._efron.derivatives(share) if self._efron else None
        expected = self._expected(risk, weights / total, share, efron[0] if efron else None)
        if self._large:
            squares = cross_products(self._x, expected)
        else:
            squares = np.array([(self._x.T * column) @ expected for column in self._x.T])
        curvature = squares.copy()
        for means in self._sums(risk, share, efron):
            means *= np.sqrt(weights) / total
            if self._large:
                for k in range(beta.shape[1]):
                    own = np.ascontiguousarray(means[:, :, k])
                    curvature[:, :, k] -= own @ own.T
            else:
                curvature -= np.einsum("ptk,qtk->pqk", means, means)
        if not may_saturate:
            # Once one subject fills each set, the gradient rounds to zero and mimics a maximum.
            flat = np.einsum("ppk->pk", curvature) <= 1e-12 * np.einsum("ppk->pk", squares)
            curvature[:, :, flat.any(axis=0)] = np.nan
        return value, self._x.T @ expected - wx, curvature

    def _in_logs(self, beta: Matrix) -> LogRisks:
        eta = self._x @ beta + (0 if self._shift is None else self._shift[:, None])
        return LogRisks(self._sets, eta, self._efron)

    def _underflows(self, beta: Matrix) -> Mask:
        return np.ptp(self._x @ beta, axis=0) > MAX_LOG_RANGE

    @np.errstate(all="ignore")
    def derivatives(self, z: Matrix, *summaries: Matrix) -> tuple[Vector, Matrix, Matrix]:
        value, gradient, curvature = super().derivatives(z, *summaries)
        if (far := self._underflows(z)).any():
            weights, wx = (part[:, far] for part in summaries)
            risks = self._in_logs(z[:, far])
            expected = risks.expected(weights)
            gradient[:, far] = self._x.T @ expected - wx
            curvature[:, :, far] = cross_products(self._x, expected) - sum(
                np.einsum("ptk,qtk->pqk", part * weights, part) for part in risks.moments(self._x)
            )
        return value, gradient, curvature

    def _compensators(self) -> tuple[Matrix, Matrix, Matrix]:
        """At the MLE: each set's mean x, each subject's expected events, and those × the means."""
        beta, events = self._optimum[:, None], self._observed[0]
        counts = self.counts[self._sets.order, None]
        if self._underflows(beta)[0]:
            risks = self._in_logs(beta)
            means = risks.moments(self._x)[0][:, :, 0].T
            expected, lowest = risks.expected(events) / counts, means.min(axis=0)
            above = risks.expected(events * (means - lowest)) / counts
            return means, expected, above + expected * lowest
        risk, total, _, share = self._risks(beta)
        efron = self._efron.derivatives(share) if self._efron else None
        means = self._sums(risk, share, efron)[0][:, :, 0].T / total
        hazards, slope = events / total, efron[0] if efron else None
        expected = self._expected(risk / counts, hazards, share, slope)
        return means, expected, self._expected(risk / counts, hazards * means, share, slope)

    def residuals(self) -> tuple[Vector, Matrix, Matrix]:
        """For one subject of each row, at the MLE: its expected events, its Schoenfeld residual,
        and its score residual (Lin and Wei 1989). Under Efron's rule the last is approximate.
        """
        sets, (means, expected, at_means) = self._sets, self._compensators()
        schoenfeld = self.event[sets.order, None] * (self._x - means[sets.last])
        exposure = self._x * expected - at_means
        mean, scores = np.zeros(self.n), np.zeros((2, *self.design.shape))
        mean[sets.order] = expected[:, 0]
        scores[:, sets.order] = [schoenfeld, schoenfeld - exposure] @ np.linalg.inv(self._basis)
        return mean, scores[0], scores[1]

    def _contrasts(self, x: Matrix) -> Matrix:
        # If the likelihood is monotone in some direction, each event there has the top risk of
        # its set. One leader for each time, chained to the next, states that in O(n) inequalities.
        sets = self._sets
        leaders, chained = np.empty(sets.times.size, int), np.diff(sets.strata) == 0
        leaders[sets.last[sets.failures]] = sets.failures
        higher = np.concatenate([leaders[sets.last], leaders[:-1][chained], sets.failures])
        lower = np.concatenate(
            [np.arange(len(self._x)), leaders[1:][chained], leaders[sets.last[sets.failures]]]
        )
        higher, lower = higher[higher != lower], lower[higher != lower]
        contrasts = x[higher]
        for tile in tiles(*contrasts.shape):
            contrasts[tile] -= x[lower[tile]]
        return contrasts

    def unbounded(self, flat: Vector) -> list[int]:
        x = self.design[self._sets.order].astype(float, copy=False)
        return unbounded_columns(self._contrasts(x), flat)

    def _check_maximum(self) -> None:
        contrasts = self._contrasts(self._x)
        if not has_full_rank(contrasts):
            raise InputError(
                "The predictors are collinear or constant among the subjects at risk, so the "
                "coefficients are not determined. Each must vary, and there is no intercept."
                + " It must do so within the strata."
                * bool(self.strata.any())
            )
        if is_separated(contrasts):
            raise NoMaximumError(
                "The partial likelihood is monotone: the predictors put the events in perfect "
                "order, so a coefficient is infinite. Each group needs an event while others "
                "are at risk."
            )

    @lazy
    def _optimum(self) -> Vector:
        self._check_maximum()
        sd = self._x.std(axis=0)
        fit = minimize(
            self._objective,
            self._observed,
            start=self.start(),
            scale=1e-3 / sd,
            max_step=3 / sd,
        )
        if not fit.converged[0]:
            raise InputError("The partial likelihood fit of these data does not converge.")
        return fit.estimates[0]

    def gradient_data(self, weights: Matrix) -> list[Matrix] | None:
        # Counted ties can bring more terms than a whole chunk of draws has room for.
        if not self._large or self._terms > 4 * len(self._x):
            return None
        return [np.ascontiguousarray(part.T) for part in self.summarise(weights)]

    def gradient(self, z: Matrix, *data: Matrix) -> Matrix:
        totals, wx = data
        risk = z @ self._x.T
        if self._shift is not None:
            risk += self._shift
        sets = self._sets
        risk -= sets.by_subject.largest(risk, 1)
        np.exp(risk, out=risk)
        total = sets.total(risk, 1)
        if self._efron:
            share = (sets.total_of_events(risk, 1) / total).T
            slope = self._efron.derivatives(share)[0]
            expected = self._expected(risk.T, (totals / total).T, share, slope).T
        else:
            expected = sets.exposure(totals / total, 1)
            expected *= risk
        return expected @ self._x - wx

    def _quasi_newton(self, weights: Matrix) -> Matrix | None:
        if (data := self.gradient_data(weights)) is None:
            return None
        scale = self._events.sum() / data[0].sum(axis=1, keepdims=True)
        return bfgs(self._standardised_gradient, (scale, *data), self._optimum.size, 1e-3)

    def _newton(self, weights: Matrix) -> Matrix:
        errors, data = np.linalg.norm(self._root, axis=1), self.summarise(weights)
        return minimize(
            self._objective, data, start=self._optimum, scale=errors, max_distance=1000 * errors
        ).estimates

    def log_likelihood(self, theta: Matrix) -> Vector:
        return self.weighted_log_likelihood(theta, np.ones((1, self.n)))[:, 0]

    def weighted_log_likelihood(self, theta: Matrix, weights: Matrix) -> Matrix:
        """The log partial likelihood at each row of `theta` under each row of `weights`."""
        totals, wx = self.summarise(weights)
        z = self.working(theta)
        return in_blocks(lambda b: b @ wx - self._risks(b.T)[2].T @ totals, z, self._terms)

    @np.errstate(over="ignore")
    def survival(
        self, theta: Matrix, covariates: Vector, offset: float = 0, shares: Vector | None = None
    ) -> Matrix:
        """Breslow's survival curve at `event_times` for one subject, for each row of `theta`.

        With strata it is a mixture, and needs the subject's chance of being in each.
        """
        sets = self._sets
        mixing = 1 if shares is None else shares[sets.strata, None]
        place = np.searchsorted(self.event_times, sets.times)

        def block(rows: Matrix) -> Matrix:
            logs = self._risks(self.working(rows).T)[2]
            steps = self._observed[0] * np.exp(rows @ (covariates - self._centre) + offset - logs)
            steps = np.minimum(steps, 1e3)  # Survival is then zero, and the sums stay finite.
            before = np.exp(steps - sets.by_set.accumulate(steps))
            drops = np.zeros((self.event_times.size, len(rows)))
            np.add.at(drops, place, -mixing * before * np.expm1(-steps))
            return np.maximum(1 - np.cumsum(drops, axis=0), 0).T

        return in_blocks(block, theta, self._terms)

    def simulate(self, n: int, rng: np.random.Generator) -> "Cox":
        """A constant baseline hazard and a constant rate of censoring, both fitted to the data."""
        risk = np.exp((self.design - self._centre) @ self.mle)
        exposure = self.time if self.time.any() else np.ones(self.n)
        rows = np.arange(n) % self.n
        failure = rng.exponential(exposure @ risk / self.event.sum() / risk[rows])
        censored = self.n - self.event.sum()
        censoring = rng.exponential(exposure.sum() / censored, n) if censored else np.inf
        return Cox(self.design[rows], np.minimum(failure, censoring), failure <= censoring)


def kaplan_meier(
    time: Vector, event: Vector, counts: Vector | None = None
) -> tuple[Vector, Vector]:
    """The distinct times, and the product-limit estimate of surviving beyond each."""
    times, member = np.unique(time, return_inverse=True)
    at_risk = np.cumsum(np.bincount(member, counts)[::-1])[::-1]
    events = np.bincount(member, event if counts is None else event * counts)
    return times, np.cumprod(1 - events / at_risk)
