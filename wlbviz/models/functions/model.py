"""A model made of a user's own Python functions."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np

from wlbviz.errors import InputError, describe_error
from wlbviz.models.base import Model
from wlbviz.models.functions.buffers import in_turn, reuses_buffer
from wlbviz.models.functions.estimator import Estimator, labelled
from wlbviz.models.functions.maximiser import Maximiser
from wlbviz.models.functions.private_data import PrivateData
from wlbviz.models.functions.search import best_maximiser
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.bootstrap import Divisible, Fits
from wlbviz.stats.optimize.restarts import Search
from wlbviz.stats.transforms import REAL, Bounds
from wlbviz.words import counted, listing, quoted, suggestion

Function = Callable[[Any, Any], Any]
NamedBounds = Mapping[str, tuple[float | None, float | None]]


class Density:
    """A user's `f(theta, data)`. Arithmetic that fails marks a point as impossible."""

    def __init__(
        self, name: str, function: Function, data: PrivateData, shape: tuple[int, ...]
    ) -> None:
        self._name, self._function, self._data, self._shape = name, function, data, shape
        self._reuses_buffer = False

    def __call__(self, theta: Vector) -> Vector:
        try:
            return in_turn(self._at, theta) if self._reuses_buffer else self._at(theta)
        except (ArithmeticError, ValueError):
            return np.full(self._shape, -np.inf)

    def _at(self, theta: Vector) -> Vector:
        # A copy, since the next call may overwrite what this one returned.
        return np.array(self._call(theta), float).reshape(self._shape)

    def _call(self, theta: Vector) -> Any:
        return self._function(theta.copy(), self._data.lend())

    def check(self, theta: Vector, place: str) -> None:
        try:
            with np.errstate(all="ignore"):
                returned = self._call(theta)
                values = np.array(returned, float)
                self._reuses_buffer = reuses_buffer(returned, lambda: self._call(theta))
        except Exception as error:
            raise InputError(
                f"{self._name}, called as f(theta, data) at {place}, "
                f"raised {describe_error(error)}."
            ) from error
        if values.squeeze().shape != self._shape:
            wanted = "one number"
            if self._shape:
                wanted = f"one value for each of the {self._shape[0]:,} observations"
            raise InputError(
                f"{self._name} must return {wanted}, but returned {counted(values.size, 'value')}."
            )
        if not np.isfinite(values).all():
            raise InputError(
                f"{self._name} is not finite at {place}. Check the parameters' order and range, "
                "and the data for missing values."
            )


class FunctionModel(Model):
    """Fitted by the estimator if there is one, and otherwise by maximising the log-likelihood."""

    def __init__(
        self,
        data: Any,
        *,
        estimator: Function | None = None,
        log_likelihood: Function | None = None,
        log_posterior: Function | None = None,
        start: Any = None,
        names: Iterable[str] | None = None,
        bounds: NamedBounds | None = None,
    ) -> None:
        self.n = n = _observations(data)
        self._private = private = PrivateData(data)
        self.likelihood = log_likelihood and Density(
            "log_likelihood", log_likelihood, private, (n,)
        )
        self.posterior = log_posterior and Density("log_posterior", log_posterior, private, ())
        self.fitter: Estimator | Maximiser
        self.search: Search | None = None
        if estimator:
            self.fitter = fitter = Estimator(estimator, private, n)
            self.names = _names(names, fitter.labels, fitter.estimate.size)
            self.bounds = _bounds(bounds, self.names)
            self._require_inside(fitter.estimate, "estimate", edges=True)
        else:
            assert self.likelihood is not None
            first, labels = _start(start)
            self.names = _names(names, labels, first.size)
            self.bounds = _bounds(bounds, self.names)
            self._require_inside(first, "start", edges=False)
            self.likelihood.check(first, "start")
            search = partial(best_maximiser, self.likelihood, self.bounds, first, n)
            self.fitter, self.search = private.batch(search)
        self.mle = self.fitter.estimate
        for density in filter(None, (self.likelihood, self.posterior)):
            density.check(self.mle, "the estimate")

    @property
    def data(self) -> Any:
        """A copy of the data as they were given, which no function of the user's ever sees."""
        return self._private.pristine

    @property
    def fit(self) -> Divisible:
        return Divisible(self._fit, self.fitter.batch_size)

    def _fit(self, weights: Matrix) -> Fits:
        fits = self._private.batch(lambda: self.fitter(weights))
        return Fits(fits.estimates, fits.converged & self._inside(fits.estimates))

    def log_likelihood(self, theta: Matrix) -> Vector:
        """Given the posterior alone, that stands in for the likelihood."""
        return self._each(self.likelihood or self.posterior, theta)

    def log_prior(self, theta: Matrix) -> Vector:
        if not (self.likelihood and self.posterior):
            return np.zeros(len(theta))
        with np.errstate(invalid="ignore"):
            return self.log_posterior(theta) - self.log_likelihood(theta)

    def log_posterior(self, theta: Matrix) -> Vector:
        return self._each(self.posterior or self.likelihood, theta)

    def _each(self, density: Density | None, theta: Matrix) -> Vector:
        """The user's function never sees a point outside the bounds."""
        assert density is not None, "an estimator alone has no density"
        values, inside = np.full(len(theta), -np.inf), self._inside(theta)
        with np.errstate(all="ignore"):
            values[inside] = self._private.batch(
                lambda: [density(row).sum() for row in theta[inside]]
            )
        return np.where(np.isfinite(values), values, -np.inf)

    def _inside(self, theta: Matrix) -> Vector:
        low, high = np.transpose(self.bounds.limits)
        return (np.isfinite(theta) & (theta >= low) & (theta <= high)).all(axis=1)

    def _require_inside(self, theta: Vector, what: str, *, edges: bool) -> None:
        for name, value, (low, high) in zip(self.names, theta, self.bounds.limits, strict=True):
            if not (low <= value <= high if edges else low < value < high):
                raise InputError(
                    f"The {what} of {quoted(name)} is {value:g}, which is not inside its bounds "
                    f"({low:g}, {high:g})."
                )


def _observations(data: Any) -> int:
    """Rows: a dict or a tuple of arrays holds columns, and anything else is a sequence of rows."""

    def rows(part: Any) -> int | None:
        if hasattr(part, "shape"):
            return part.shape[0] if part.shape else None
        return len(part) if hasattr(part, "__len__") and not isinstance(part, str | bytes) else None

    parts = list(data.values()) if isinstance(data, Mapping) else [data]
    if isinstance(data, tuple) and any(rows(part) is not None for part in data):
        parts = list(data)
    sizes = sorted({size for part in parts if (size := rows(part)) is not None})
    if not sizes:
        raise InputError(
            "With a function, data must be a data frame, an array, or a dict or tuple of columns, "
            f"not {type(data).__name__}."
        )
    if len(sizes) > 1:
        raise InputError(f"The columns of data differ in length: {listing(map(str, sizes))}.")
    if sizes[0] < 2:
        raise InputError(f"There must be at least 2 observations, and data has {sizes[0]}.")
    return sizes[0]


def _start(start: Any) -> tuple[Vector, tuple[str, ...] | None]:
    try:
        return labelled(start)
    except (TypeError, ValueError):
        raise InputError(
            "log_likelihood needs start: a number for each parameter, as in "
            'start={"mu": 0, "sigma": 1}.'
        ) from None


def _names(given: Iterable[str] | None, labels: tuple[str, ...] | None, p: int) -> tuple[str, ...]:
    if given is None:
        names = labels or (("theta",) if p == 1 else tuple(f"theta{j + 1}" for j in range(p)))
    elif isinstance(given, str) or not isinstance(given, Iterable):
        names = (str(given),)
    else:
        names = tuple(map(str, given))
    if len(names) != p:
        raise InputError(f"names has {counted(len(names), 'name')} for {counted(p, 'parameter')}.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(f"Two parameters are named {quoted(name)}. Pass distinct names.")
    return names


def _bounds(bounds: NamedBounds | None, names: tuple[str, ...]) -> Bounds:
    if not isinstance(bounds, Mapping | None):
        raise InputError('bounds must be a dict by name, as in bounds={"sigma": (0, None)}.')
    found = dict.fromkeys(names, REAL)
    for name, pair in (bounds or {}).items():
        if name not in found:
            raise InputError(
                f"bounds names {quoted(name)}, which is no parameter.{suggestion(str(name), names)}"
                f" The parameters are {listing(map(quoted, names))}."
            )
        try:
            low, high = (
                edge if end is None else float(end) for end, edge in zip(pair, REAL, strict=True)
            )
        except (TypeError, ValueError):
            low = high = np.nan
        if not low < high:
            raise InputError(
                f"The bounds of {quoted(name)} must be (low, high) with low below high, "
                f"not {quoted(pair)}."
            )
        if low == -np.inf and high < np.inf:
            raise InputError(
                f"{quoted(name)} has an upper bound alone. Give it a lower one too, or change "
                "its sign."
            )
        found[name] = (low, high)
    return Bounds(list(found.values()))
