"""A user's own fitting routine, called once for each weighting."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from wlbviz.errors import InputError, describe_error
from wlbviz.models.functions.buffers import in_turn, reuses_buffer
from wlbviz.models.functions.private_data import PrivateData
from wlbviz.progress import report
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.bootstrap import Fits


def labelled(parameters: Any) -> tuple[Vector, tuple[str, ...] | None]:
    """Numbers, and their names if they come as a dict or a Series."""
    labels = None
    if isinstance(parameters, Mapping):
        labels = tuple(map(str, parameters))
        parameters = [np.asarray(value).item() for value in parameters.values()]
    elif hasattr(parameters, "to_numpy") and getattr(parameters, "ndim", 0) == 1:
        index = list(parameters.index)
        if index != list(range(len(index))):
            labels = tuple(map(str, index))
    if parameters is None or np.asarray(parameters).dtype.kind not in "biufO":
        raise TypeError(f"parameters must be real numbers, not {type(parameters).__name__}")
    values = np.atleast_1d(np.array(parameters, dtype=float).squeeze())
    if values.ndim > 1 or not values.size:
        raise ValueError(f"parameters must form one row, not an array of shape {values.shape}")
    return values, labels


class Estimator:
    """Checked at unit weights, where a failure is a mistake and not bad luck."""

    batch_size = 1

    def __init__(self, function: Callable[[Any, Vector], Any], data: PrivateData, n: int) -> None:
        self._function, self._data = function, data
        try:
            returned = function(data.lend(), np.ones(n))
        except Exception as error:
            raise InputError(
                f"The estimator, called as f(data, weights) with {n:,} unit weights, "
                f"raised {describe_error(error)}."
            ) from error
        try:
            self.estimate, self.labels = labelled(returned)
        except (TypeError, ValueError) as error:
            raise InputError(
                "The estimator must return a number, or an array, Series or dict of numbers. "
                f"Its {type(returned).__name__} could not be read ({describe_error(error)})."
            ) from None
        if not np.isfinite(self.estimate).all():
            raise InputError(
                "The estimator returned NaN or infinity at unit weights. Check the data for "
                "missing values."
            )
        self._reuses_buffer = reuses_buffer(returned, lambda: function(data.lend(), np.ones(n)))

    def __call__(self, weights: Matrix) -> Fits:
        estimates = np.full((len(weights), self.estimate.size), np.nan)
        for draw, row in enumerate(weights):
            report("Fitting")
            try:
                estimates[draw] = (
                    in_turn(self._fit_one, row) if self._reuses_buffer else self._fit_one(row)
                )
            except Exception:
                continue
        return Fits(estimates, np.isfinite(estimates).all(axis=1))

    def fault(self, weights: Vector) -> str:
        """Why the fit at these weights failed, if it does so again."""
        try:
            finite = np.isfinite(self._fit_one(weights)).all()
        except Exception as error:
            return f"The first fit to fail raised {describe_error(error)}."
        return "" if finite else "The first fit to fail returned NaN or infinity."

    def _fit_one(self, weights: Vector) -> Vector | float:
        # With a quick estimator, `mean` and `labelled` would cost more than the fit.
        scaled = weights * (weights.size / np.add.reduce(weights))  # A new array, to write to.
        returned = self._function(self._data.lend(), scaled)
        if isinstance(returned, float) and self.estimate.size == 1 and not self.labels:
            return returned
        values, labels = labelled(returned)
        if values.size != self.estimate.size or set(labels or ()) != set(self.labels or ()):
            raise ValueError("the parameters are not those returned at unit weights")
        if labels and self.labels and labels != self.labels:
            return values[[labels.index(label) for label in self.labels]]
        return values
