"""A model with normal priors, which enter every weighted fit as a penalty.

Each draw's penalty has its own centres, drawn from the priors. A weighted score varies as much
as the likelihood is curved, and the penalty's slope then varies as much as the prior is, so the
fits have the posterior's spread. About fixed centres they would be too narrow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from wlbviz.errors import InputError
from wlbviz.models.base import Model
from wlbviz.models.priors import NormalPriors
from wlbviz.models.smooth import NoMaximumError, Smooth
from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.bootstrap import Fits
from wlbviz.stats.linalg import qr_r
from wlbviz.stats.optimize.bfgs import bfgs
from wlbviz.stats.optimize.newton import minimize, with_differenced_hessian
from wlbviz.stats.transforms import Transform

MAX_DIFFERENCED = 25
"""The most parameters for which a stalled fit is tried again with a Hessian by differences."""
SHORT_STEP = 2.0
"""The longest step of that second try, in standard errors."""
HEADROOM = 1e4
"""A line search allows for rounding in proportion to the value, which separation takes to zero."""
LOOSE = 3
"""A prior that is this many times wider than the posterior leaves its shape to the likelihood."""


class NoModeError(InputError):
    """The search for the posterior's peak did not settle."""


@dataclass(frozen=True, eq=False)
class _Objective:
    """Minus the penalised log-likelihood of u, where z = `origin` + `root` @ u.

    Its Hessian near the origin is the identity, however tight or wide the priors are.
    """

    model: Smooth
    priors: NormalPriors
    origin: Vector
    root: Matrix

    @classmethod
    def about(
        cls, model: Smooth, priors: NormalPriors, z: Vector, observed: Sequence[Matrix]
    ) -> "_Objective | None":
        """None if it is undefined at z, or flat in some direction."""
        information = model.derivatives(z[:, None], *observed)[2][:, :, 0]
        rows = _prior_rows(model, priors, z[None])[0]
        if not (np.isfinite(information).all() and np.isfinite(rows).all()):
            return None
        sizes = np.sqrt(np.maximum(np.diag(information), 1e-300))
        values, vectors = np.linalg.eigh(information / sizes / sizes[:, None])
        # Adding square roots keeps the digits that a very tight prior would round away.
        upper = qr_r(np.vstack([rows, (vectors * np.sqrt(np.maximum(values, 0))).T * sizes]))
        return cls(model, priors, z, np.linalg.inv(upper)) if np.diag(upper).all() else None

    def working(self, u: Matrix) -> Matrix:
        return self.origin + u @ self.root.T

    def __call__(
        self, u: Matrix, centres: Matrix, *summaries: Matrix
    ) -> tuple[Vector, Matrix, Matrix]:
        model, root, z = self.model, self.root, self.working(u.T)
        value, gradient, information = model.derivatives(np.ascontiguousarray(z.T), *summaries)
        penalty, slopes = self.priors.penalty(model.natural(z), centres.T)
        rows = _prior_rows(model, self.priors, z) @ root
        curvature = root.T @ np.tensordot(root.T, information, 1)
        curvature += (rows.mT @ rows).transpose(1, 2, 0)
        value = value + penalty + HEADROOM
        return value, root.T @ (gradient + model.chain_rule(z, slopes).T), curvature

    def gradient(self, u: Matrix, centres: Matrix, *data: Matrix) -> Matrix:
        model, z = self.model, self.working(u)
        slopes = self.priors.penalty(model.natural(z), centres)[1]
        # Every fit starts at the origin, where one evaluation serves them all.
        own = model.gradient(z if u.any() else z[:1], *data)
        return (own + model.chain_rule(z, slopes)) @ self.root

    def newton(self, centres: Matrix, summaries: Sequence[Matrix], scale: float) -> Matrix:
        """z for each row of centres, to a millionth of `scale`; NaN where that is not found."""
        size, data = self.origin.size, [centres.T, *summaries]
        search = partial(minimize, start=np.zeros(size), scale=np.full(size, scale))
        fits = search(self, data)
        u, failed = fits.estimates, ~fits.converged
        if failed.any():
            # Gauss–Newton's curvature leaves out what large residuals or a conflict add.
            exact = with_differenced_hessian(self, 1e-5) if size <= MAX_DIFFERENCED else self
            # And long strides can land on a plateau, from which no slope leads back.
            rest = [part[..., failed] for part in data]
            u[failed] = search(exact, rest, max_step=SHORT_STEP).estimates
        return self.working(u)


def _prior_rows(model: Smooth, priors: NormalPriors, z: Matrix) -> Matrix:
    """Each prior as one more observation: the slopes of θ ÷ sd in z (k or 1 × priors × p)."""
    rows = np.eye(z.shape[1])[priors.places] / priors.sds[:, None]
    return model.chain_rule(z, rows[:, None]).transpose(1, 0, 2)


class Penalised(Model):
    """`mle` is still the likelihood's. `covariance` is the posterior's, about its `mode`.

    The mode is the peak that `near` leads to, or else the highest that is found.
    """

    def __init__(self, model: Smooth, priors: NormalPriors, near: Vector | None = None) -> None:
        self.likelihood, self.priors = (
            model.restricted(len(model.bounds.limits) - len(priors)),
            priors,
        )
        self.n, self.bounds, self.cost = model.n, model.bounds, model.cost
        with np.errstate(all="ignore"):
            self._objective = objective = self._highest_peak(near)
        z = objective.origin[None]
        self._mode = model.natural(z)[0]
        root = model.chain_rule(z, np.eye(z.size)[:, None])[:, 0] @ objective.root
        self.covariance = root @ root.T

    @property
    def mle(self) -> Vector:
        return self.likelihood.mle

    @property
    def mode(self) -> Vector:
        return self._mode

    def _highest_peak(self, near: Vector | None) -> _Objective:
        model, priors = self.likelihood, self.priors
        observed = model.summarise(np.ones((1, self.n)))
        try:
            first = model.mle if near is None else near
        except NoMaximumError:
            first = model.natural(model.start()[None])[0]
        peaks = []
        for start in model.working(np.array([first, priors.at_means(first)])):
            if peak := self._climb(start, observed):
                peaks.append(peak)
            if near is not None or (peaks and model.is_log_concave):
                break
        if not peaks:
            raise NoModeError(
                "The fit under these priors does not converge. Check that each prior is in the "
                "units of its coefficient, and is neither far from the data nor all but flat."
            )
        at_origin = (np.zeros((first.size, 1)), priors.means[:, None], *observed)
        return min(peaks, key=lambda peak: peak(*at_origin)[0][0])

    def _climb(self, z: Vector, observed: Sequence[Matrix]) -> _Objective | None:
        """The objective about the peak that z leads to."""
        about = partial(_Objective.about, self.likelihood, self.priors, observed=observed)
        objective = about(z)
        # The curvature at the start can be far from the peak's, by which convergence is judged.
        for _ in range(2):
            if objective:
                objective = about(objective.newton(self.priors.means[None], observed, 1)[0])
        return objective

    def stand_in_for_mle(self) -> None:
        """Make the likelihood, which has no maximum, describe itself at the mode."""
        self.likelihood.stand_at(self._objective.origin, self._objective.root)

    def fit(self, weights: Matrix, centres: Matrix | None = None) -> Fits:
        """With a row of `centres` for each row of weights; by default the priors' means."""
        model, objective, size = self.likelihood, self._objective, self._mode.size
        if centres is None:
            centres = np.tile(self.priors.means, (len(weights), 1))
        # Beside a penalty, the weights' scale matters.
        counts = model.multiplicities
        weights = weights * (counts.sum() / (weights @ counts))[:, None]
        z = np.full((len(weights), size), np.nan)
        if (data := model.gradient_data(weights)) is not None:
            z = objective.working(bfgs(objective.gradient, (centres, *data), size, 1e-3))

        def newton(draws: Vector) -> Matrix:
            return objective.newton(centres[draws], model.summarise(weights[draws]), 10)

        if (left := np.flatnonzero(np.isnan(z[:, 0]))).size:
            z[left] = in_blocks(newton, left, model.block_width + size**2 // 4, "Fitting")
        return Fits(model.natural(z), np.isfinite(z.sum(axis=1)))

    def log_likelihood(self, theta: Matrix) -> Vector:
        return self.likelihood.log_likelihood(theta)

    def log_prior(self, theta: Matrix) -> Vector:
        return self.likelihood.log_prior(theta) - self.priors.penalty(theta)[0]

    def likelihood_gradient(self, theta: Matrix) -> Matrix | None:
        return self.likelihood.likelihood_gradient(theta)

    def prior_gradient(self, theta: Matrix) -> Matrix:
        return self.likelihood.prior_gradient(theta) - self.priors.penalty(theta)[1]

    def ridge_transform(self) -> Transform | None:
        return self.likelihood.ridge_transform()

    def sampling_scale(self) -> Transform | None:
        priors, covariance = self.priors, np.asarray(self.covariance)
        is_tight = priors.sds < LOOSE * np.sqrt(np.diag(covariance))[priors.places]
        loose = np.setdiff1d(np.arange(self._mode.size), priors.places[is_tight])
        return self.likelihood.straightened(self._mode, covariance, loose)


def with_normal_priors(model: Model, priors: NormalPriors, near: Vector | None = None) -> Model:
    """The model itself, if there are no priors."""
    if not priors:
        return model
    if not isinstance(model, Smooth):
        raise TypeError(f"A penalty needs derivatives, which {type(model).__name__} lacks.")
    return Penalised(model, priors, near)
