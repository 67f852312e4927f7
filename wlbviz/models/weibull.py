"""Weibull regression of lifetimes, some of which are censored."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from wlbviz.errors import InputError
from wlbviz.lazy import lazy
from wlbviz.models.groups import Groups
from wlbviz.models.smooth import NoMaximumError, Smooth
from wlbviz.stats.arrays import Mask, Matrix, Vector, in_blocks, tiles
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.linalg import cross_products, qr_r, squared_norms
from wlbviz.stats.optimize.bfgs import bfgs
from wlbviz.stats.optimize.identification import (
    COLLINEAR,
    has_full_rank,
    is_separated,
    separating_direction,
    unbounded_columns,
)
from wlbviz.stats.optimize.newton import minimize
from wlbviz.stats.sandwich import VarianceRatioTest
from wlbviz.stats.transforms import POSITIVE, REAL, Bounds

NO_SPREAD = (
    "The model fits every event's time exactly, and nothing outlasts that fit, so the shape is "
    "infinite. It needs events at more times, or fewer terms."
)


@dataclass(frozen=True, eq=False)
class _Straightened:
    """shape × (β − centre) in some `columns`, and log shape. A small shape leaves β less sure."""

    centre: Vector
    columns: Vector

    def unconstrain(self, theta: Matrix) -> Matrix:
        z = np.array(theta, order="K")
        with np.errstate(divide="ignore", invalid="ignore"):
            z[:, self.columns] = (theta[:, self.columns] - self.centre) * theta[:, -1:]
            z[:, -1] = np.log(theta[:, -1])
        return z

    def constrain(self, z: Matrix) -> Matrix:
        theta = np.array(z, order="C")
        with np.errstate(all="ignore"):
            theta[:, self.columns] = self.centre + z[:, self.columns] * np.exp(-z[:, -1:])
            theta[:, -1] = np.exp(z[:, -1])
        return theta

    def log_jacobian(self, z: Matrix) -> Vector:
        return (1 - self.centre.size) * z[:, -1]


def _signed(terms: Matrix, event: Mask) -> Matrix:
    """An endless climb leaves the events' hazards alone, and raises none of the others."""
    return np.vstack([-terms, terms[event]])


class WeibullRegression(Smooth):
    """Survival is exp(−(t ÷ scale)^shape), where log scale = xβ + offset.

    The parameters are β and then the shape. The prior is flat in β and in log shape. Each row
    stands for `counts` subjects.

    A row's log cumulative hazard is linear in (shape × β, shape), in which the log-likelihood is
    concave. Everything private works with z, which is those two after whitening.
    """

    def __init__(
        self,
        design: Matrix,
        time: Vector,
        event: Vector,
        offset: Vector | None = None,
        counts: Vector | None = None,
    ) -> None:
        self.design, self.time, self.event, self.n = design, time, event.astype(float), time.size
        self.offset = np.zeros(self.n) if offset is None else offset
        self.counts = np.ones(self.n) if counts is None else counts
        p = design.shape[1]
        self.bounds = Bounds([REAL] * p + [POSITIVE])
        self._terms = np.column_stack([-design, np.log(time) - self.offset])
        self._groups, self._distinct = Groups.of_rows(self._terms)
        self._large = self._groups.count > 2000 or p > 25
        work = 4 + p / 10 if self._large else 10 + p * p / 20
        self.cost = 1 + work * self._groups.count / self.n
        self.block_width = self._groups.count + (p + 1) ** 2

    @property
    def multiplicities(self) -> Vector:
        return self.counts

    def obstacle(self, weights: Vector) -> str:
        terms, event = self._terms[weights > 0], self.event[weights > 0] > 0
        if not event.any():
            return "There is no event, so nothing bounds the lifetimes from above."
        if has_full_rank(terms[event]):
            return ""
        if not has_full_rank(terms[:, :-1]):
            return COLLINEAR
        signed = _signed(terms, event)
        if is_separated(signed[:, :-1]):
            return (
                "The predictors single out a group with no events, so a coefficient is infinite. "
                "Each group needs an event: merge it or drop it."
            )
        return NO_SPREAD * is_separated(np.vstack([signed, np.eye(terms.shape[1])[-1]]))

    def unbounded(self, flat: Vector) -> list[int]:
        signed, shape = _signed(self._terms, self.event > 0), self.design.shape[1]
        found = unbounded_columns(signed, flat[flat != shape])
        # An exact fit needs only finite coefficients, so no prior on them rules it out.
        if shape in flat and separating_direction(signed, np.eye(shape + 1)[-1]) is not None:
            found.append(shape)
        return found

    @lazy
    def _basis(self) -> Matrix:
        """Times z it gives (shape × β, shape). Being triangular, it takes the shape from one z."""
        if not has_full_rank(self._distinct):
            raise InputError(NO_SPREAD)
        return np.linalg.inv(qr_r(self._distinct)) * np.sqrt(self._groups.count)

    @lazy
    def _rows(self) -> Matrix:
        return self._distinct @ self._basis

    @lazy
    def _of_events(self) -> Matrix:
        """What each row's weight adds to the events' summed terms, and to their count."""
        return np.c_[self._terms @ self._basis, np.ones(self.n)] * self.event[:, None]

    def _collapse(self, weights: Matrix) -> tuple[Matrix, Matrix]:
        """Each group's weight (draws × groups), and those two sums (draws × (p + 2))."""
        weights = weights * self.counts
        return self._groups.total_by_draw(weights), weights @ self._of_events

    @lazy
    def _observed(self) -> tuple[Matrix, Matrix]:
        sizes, events = self._collapse(np.ones((1, self.n)))
        return sizes.T, events.T

    @lazy
    def _products(self) -> Matrix:
        return np.einsum("gi,gj->ijg", self._rows, self._rows).reshape(-1, self._groups.count)

    def summarise(self, weights: Matrix) -> list[Matrix]:
        return [np.ascontiguousarray(total.T) for total in self._collapse(weights)]

    def derivatives(self, z: Matrix, *summaries: Matrix) -> tuple[Vector, Matrix, Matrix]:
        """The value is NaN at a negative shape."""
        sizes, events = summaries
        hazards = np.exp(np.minimum(self._rows @ z, 600)) * sizes
        sums, count = events[:-1], events[-1]
        value = hazards.sum(axis=0) - np.einsum("pk,pk->k", sums, z) - count * np.log(z[-1])
        gradient = self._rows.T @ hazards - sums
        gradient[-1] -= count / z[-1]
        if self._large:
            curvature = cross_products(self._rows, hazards)
        else:
            curvature = (self._products @ hazards).reshape(len(z), len(z), -1)
        curvature[-1, -1] += count / z[-1] ** 2
        return value, gradient, curvature

    def start(self) -> Vector:
        # Least squares on log time, with a shape so small that no hazard is extreme.
        start, (sizes, events) = np.zeros(len(self._basis)), self._observed
        start[-1] = min(1, 3 / np.abs(self._rows[:, -1]).max())
        rate = np.log(events[-1, 0] / (np.exp(self._rows @ start) @ sizes[:, 0]))
        start[:-1] = rate * self._rows[:, :-1].mean(axis=0)
        return start

    @lazy
    def _optimum(self) -> Vector:
        if reason := self.obstacle(self.counts):
            raise (InputError if reason == COLLINEAR else NoMaximumError)(reason)
        start = self.start()
        scale = np.full(start.size, 1e-3)
        fit = minimize(self.derivatives, self._observed, start=start, scale=scale)
        if not fit.converged[0]:
            raise InputError("The maximum likelihood fit of these data does not converge.")
        return fit.estimates[0]

    @lazy
    def _root(self) -> Matrix:
        """A square root of z's covariance."""
        information = self.derivatives(self._optimum[:, None], *self._observed)[2][:, :, 0]
        return np.linalg.inv(np.linalg.cholesky(information).T)

    def gradient_data(self, weights: Matrix) -> tuple[Matrix, Matrix] | None:
        return self._collapse(weights) if self._large else None

    def gradient(self, z: Matrix, *data: Matrix) -> Matrix:
        sizes, events = data
        total = -events[:, :-1]
        total[:, -1] -= events[:, -1] / np.where(z[:, -1] > 0, z[:, -1], np.nan)
        for tile in tiles(self._groups.count, len(events)):
            total += (np.exp(z @ self._rows[tile].T) * sizes[:, tile]) @ self._rows[tile]
        return total

    def _standardised_gradient(self, u: Matrix, *data: Matrix) -> Matrix:
        """In units of standard errors."""
        # Every fit starts at the MLE, where one evaluation serves them all.
        z = self._optimum + (u if u.any() else u[:1]) @ self._root.T
        return self.gradient(z, *data) @ self._root

    def _newton(self, weights: Matrix) -> Matrix:
        data, errors = self.summarise(weights), np.linalg.norm(self._root, axis=1)
        return minimize(self.derivatives, data, start=self._optimum, scale=errors).estimates

    def fit(self, weights: Matrix) -> Fits:
        size = self._optimum.size
        z = np.full((len(weights), size), np.nan)
        weights = weights / np.maximum(weights.mean(axis=1, keepdims=True), 1e-300)
        if (data := self.gradient_data(weights)) is not None:
            shifts = bfgs(self._standardised_gradient, data, size, 1e-3)
            z = self._optimum + shifts @ self._root.T
        if (left := np.isnan(z[:, 0])).any():
            z[left] = in_blocks(self._newton, weights[left], self.block_width, "Fitting")
        # Zero weights can leave no maximum, and a fit that stalls on its way would pass for one.
        for draw in np.flatnonzero(~weights.all(axis=1)):
            if self.obstacle(weights[draw]):
                z[draw] = np.nan
        return Fits(self.natural(z), np.isfinite(z).all(axis=1))

    def natural(self, z: Matrix) -> Matrix:
        theta = z @ self._basis.T
        theta[:, :-1] /= theta[:, -1:]
        return theta

    def working(self, theta: Matrix) -> Matrix:
        return np.c_[theta[:, :-1] * theta[:, -1:], theta[:, -1]] @ self._inverse_basis.T

    def chain_rule(self, z: Matrix, slopes: Matrix) -> Matrix:
        theta = self.natural(z)
        of_products = slopes[..., :-1] / theta[:, -1:]
        of_shape = slopes[..., -1] - np.vecdot(of_products, theta[:, :-1])
        return np.concatenate([of_products, of_shape[..., None]], axis=-1) @ self._basis

    def stand_at(self, z: Vector, posterior_root: Matrix) -> None:
        self._optimum, self._root = z, self._capped_root(z, posterior_root)

    @lazy
    def mle(self) -> Vector:
        return self.natural(self._optimum[None])[0]

    @lazy
    def _natural_root(self) -> Matrix:
        """That square root, carried to β and the shape."""
        root = self._basis @ self._root
        root[:-1] = (root[:-1] - np.outer(self.mle[:-1], root[-1])) / self.mle[-1]
        return root

    @lazy
    def covariance(self) -> Matrix:
        return self._natural_root @ self._natural_root.T

    @lazy
    def hazards(self) -> Vector:
        """Each row's cumulative hazard at the MLE: its expected number of events."""
        return np.exp(self._rows @ self._optimum)[self._groups.member]

    def _rates(self, rows: slice, hazards: Vector) -> tuple[Matrix, Matrix]:
        """At these cumulative hazards, an event's pull on each parameter, and the pull so far."""
        shape, logs = self.mle[-1], np.log(hazards + 1e-300)
        slopes = np.column_stack([-shape * self.design[rows], logs / shape]) @ self.covariance
        return slopes + self.covariance[-1] / shape, -hazards[:, None] * slopes

    def influence(self) -> Matrix:
        """The pull of one subject in each row on each parameter (n × (p + 1))."""
        of_event, so_far = self._rates(slice(None), self.hazards)
        return so_far + of_event * self.event[:, None]

    def excess(self) -> VarianceRatioTest:
        """Each parameter's sandwich variance over the model's, by White's (1982) test.

        Under the model a subject's pull is a martingale in its cumulative hazard, which gives the
        test's variance under any censoring. With the sample's own fourth moments, the long lives
        that show a misfit would also hide it.
        """
        variances, size = np.diag(self.covariance), self.mle.size
        ratio = self.counts @ self.influence() ** 2 / variances
        squares, with_score = np.zeros(size), np.zeros((size, size))
        for rows in tiles(self.n, size):
            for node, weight in zip(*np.polynomial.laguerre.laggauss(12), strict=True):
                of_event, so_far = self._rates(rows, self.hazards[rows] * np.exp(-node))
                jumps = of_event * (of_event + 2 * so_far) / variances
                mass = jumps.T * (weight * self.counts[rows] * self.hazards[rows])
                squares += np.einsum("pn,np->p", mass, jumps)
                with_score += mass @ of_event
        # The fit absorbs the part that goes with the score.
        absorbed = squared_norms(np.linalg.solve(self._natural_root, with_score.T).T)
        error = np.sqrt(np.maximum(squares - absorbed, squares / 10))
        return VarianceRatioTest(ratio, ndtr((1 - ratio) / error))

    @lazy
    def _inverse_basis(self) -> Matrix:
        return np.linalg.inv(self._basis)

    def log_likelihood(self, theta: Matrix) -> Vector:
        sizes, events = (total[:, 0] for total in self._observed)

        def block(z: Matrix) -> Vector:
            total = z @ events[:-1] + events[-1] * np.log(z[:, -1])
            for tile in tiles(self._groups.count, len(z)):
                total -= np.exp(z @ self._rows[tile].T) @ sizes[tile]
            return total

        return in_blocks(block, self.working(theta), min(4 * self._groups.count, 4096))

    def log_prior(self, theta: Matrix) -> Vector:
        return -np.log(theta[:, -1])

    def ridge_transform(self) -> _Straightened:
        return _Straightened(self.mle[:-1], np.arange(self.mle.size - 1))

    def straightened(self, mode: Vector, covariance: Matrix, loose: Vector) -> _Straightened:
        # About these centres the products are uncorrelated with the shape, even where heavy
        # censoring puts the scale far beyond every time that was seen.
        columns = loose[loose < mode.size - 1]
        centre = mode + mode[-1] * covariance[-1] / covariance[-1, -1]
        return _Straightened(centre[columns], columns)
