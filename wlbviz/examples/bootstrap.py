"""An example that poses a problem, and leaves the rest to `infer`."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np
from cachetools import LRUCache, cached

from wlbviz.charts import Axis, Chart, sketches
from wlbviz.charts.axes import quantity_axis
from wlbviz.charts.posterior import posterior_chart
from wlbviz.errors import InputError
from wlbviz.examples.base import Example, View
from wlbviz.examples.common_settings import (
    alpha_setting,
    level_setting,
    methods_setting,
    resamples_setting,
    size_setting,
)
from wlbviz.inference import Estimate, Problem, Result, ResultWarning, warnings
from wlbviz.inference.corrections import Corrections
from wlbviz.inference.draws import first_weights, pilot_draws, weights_behind
from wlbviz.inference.pipeline import Findings, infer
from wlbviz.inference.problem import PILOT_DRAWS
from wlbviz.inference.settings import Settings
from wlbviz.models.base import Model
from wlbviz.models.penalised import Penalised
from wlbviz.parallel.dispatch import has_workers
from wlbviz.stats.arrays import Matrix

M = TypeVar("M", bound=Model)

WITH_WORKERS = 25
"""How many times more work is allowed when the fits are shared out."""


class BootstrapExample(Example, Generic[M]):
    """An example that needs only a model. The other methods have defaults to override."""

    views: tuple[View, ...] = ("posterior", "prior", "cumulative", "rule")
    sampling_settings: ClassVar[tuple[str, ...]] = tuple(field.name for field in fields(Settings))
    """Settings that leave the problem as it is."""

    alpha = alpha_setting()
    resamples = resamples_setting()
    n = size_setting()
    methods = methods_setting()
    level = level_setting()

    def observed(self) -> M:
        """The model on the example's own data."""
        raise NotImplementedError

    def pose(self, model: M) -> Problem[M]:
        """The problem for the observed model, or for one on simulated data."""
        return Problem(model, self.quantities)

    def corrections(self) -> Corrections:
        return Corrections(self.problem())

    def estimates(self, result: Result) -> Mapping[str, Estimate]:
        return {}

    def own_warnings(self, result: Result) -> Sequence[ResultWarning]:
        return warnings.boundary(result)

    def own_notes(self, result: Result) -> Sequence[str]:
        return ()

    def one_draw(self, draw: sketches.Draw) -> tuple[Chart, Chart]:
        """Untitled charts of one draw's weights and of its fit, on axes that no draw moves."""
        model = self.problem().model
        shifts = sketches.shifts(draw, model.mode, pilot_draws(self.problem()).estimates)
        if isinstance(model, Penalised):
            level, *rest = shifts.layers
            shifts = replace(
                shifts,
                reading="The weights, and a draw from the prior, move each parameter off its mode.",
                layers=[replace(level, label="Posterior mode"), *rest],
            )
        return sketches.weight_bars(draw, np.zeros(model.n, int), [""], "observation"), shifts

    def posterior_chart(self, result: Result) -> Chart:
        return posterior_chart(result, self.quantity, self.axis(self.quantity))

    def axis(self, quantity: str) -> Axis:
        return quantity_axis(self.problem(), quantity)

    def problem(self) -> Problem[M]:
        observed = _observed_problem(self)
        return observed if self.n in (None, observed.model.n) else _simulated_problem(self)

    def model(self) -> M:
        """Short for `problem().model`, which shared code must use: a setting may take this name."""
        return self.problem().model

    def sampling(self) -> Settings:
        return Settings(self.alpha, self.draws, self.resamples, self.seed, self.methods, self.level)

    def first_weights(self, count: int) -> Matrix:
        return first_weights(self.problem(), self.sampling(), count)

    def draw(self, result: Result, number: int) -> sketches.Draw:
        """The weights and the fit behind one of the result's draws, counting from 1."""
        raw, weights = result.raw, np.ones(result.problem.model.width)
        if number:
            weights = weights_behind(result.problem, self.sampling(), number - 1)
        # A fit that failed has no row among the estimates.
        own = slice(raw.converged[: max(number - 1, 0)].sum(), raw.converged[:number].sum())
        values = {name: column[own] for name, column in raw.values.items()}
        return sketches.Draw(
            number, weights / weights.mean(), self.alpha, raw.estimates[own], values
        )

    def defaults(self) -> dict[str, Any]:
        return {} if "n" in self.omitted else {"n": _observed_problem(self).model.n}

    def work(self) -> float:
        return self.draws * self.problem().work_per_draw

    def max_work(self) -> float:
        return super().max_work() * (WITH_WORKERS if has_workers() else 1)

    def review(self, result: Result) -> Findings:
        return Findings(self.estimates(result), self.own_warnings(result), self.own_notes(result))

    def run(self) -> Result:
        result = super().run()
        if "n" in self.omitted:
            return result
        return replace(result, settings={**result.settings, "n": self.problem().model.n})

    def compute(self) -> Result:
        return infer(self.problem(), self.sampling(), self.review, self.corrections())


def _data_key(example: BootstrapExample[Any]) -> tuple[Any, ...]:
    return example.key("n", *example.sampling_settings)


def _posed(example: BootstrapExample[M], model: M, *, simulated: bool) -> Problem[M]:
    # A copy, so that no caller holds the settings that the shared problem reads.
    problem = example.changed().pose(model)
    # A lecturer's defaults must not change the answer for the same settings.
    kind: Any = example.based_on or type(example)
    pilot = Settings(kind.alpha, min(kind.draws, PILOT_DRAWS), seed=0)
    problem = replace(problem, simulated=simulated or problem.simulated, pilot=pilot)
    _ = problem.mle  # Data with no maximum raise here, and stay out of the cache.
    return problem


@cached(LRUCache(32), key=_data_key, lock=threading.Lock())
def _observed_problem(example: BootstrapExample[M]) -> Problem[M]:
    return _posed(example, example.observed(), simulated=False)


@cached(LRUCache(32), key=lambda e: (_data_key(e), e.n, e.seed), lock=threading.Lock())
def _simulated_problem(example: BootstrapExample[Any]) -> Problem[Any]:
    source = _observed_problem(example).model
    try:
        return _posed(example, source.simulate(example.n, example.rng("data")), simulated=True)
    except InputError as error:
        raise InputError(
            f"The {example.n:,} observations simulated with seed {example.seed} cannot be used. "
            f"{error} Try a larger n or another seed."
        ) from None
