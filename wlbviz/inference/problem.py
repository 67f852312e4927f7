"""A model with everything about it that α, the draws and the seed leave unchanged."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any, Generic, TypeVar

import numpy as np

from wlbviz.inference.settings import Settings
from wlbviz.lazy import lazy
from wlbviz.models.base import Model
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.calibration.spread import Spread
from wlbviz.stats.quadrature import grid_marginals
from wlbviz.stats.streams import stream
from wlbviz.stats.summaries.distributions import Distribution
from wlbviz.stats.transforms import REAL
from wlbviz.stats.weights.schemes import ExponentialWeights, WeightScheme

M = TypeVar("M", bound=Model)
T = TypeVar("T")

PILOT_DRAWS = 2000


@dataclass(frozen=True)
class Quantity:
    """Something to report a posterior for."""

    symbol: str
    """Its name in a sentence."""
    label: str
    """Its name on an axis."""
    bounds: tuple[float, float] = REAL
    whole: bool = False
    moments: float = np.inf
    """How many of its posterior moments are finite."""


@dataclass(frozen=True)
class Calibration:
    """How to find the spread that the raw draws are stretched to, on the unconstrained scale."""

    spread: Callable[[Matrix, int], Spread]
    """From the raw draws' deviations from the fit, and the number of fits that it may make."""
    rests_on_draws: bool
    """Whether it takes its scale from those draws, which must then have α = 1."""


def with_moments(quantities: Mapping[str, Quantity], **moments: float) -> dict[str, Quantity]:
    """The quantities, of which those named have only so many finite posterior moments."""
    heavy = {name: replace(quantities[name], moments=count) for name, count in moments.items()}
    return {**quantities, **heavy}


def by_quadrature(problem: "Problem[Any]") -> dict[str, Distribution]:
    """The true marginals of up to two parameters; none if no grid resolves them."""
    model = problem.model
    if model.mle.size > 2:
        return {}
    found = grid_marginals(model.log_posterior_on_grid, model.bounds, model.mle)
    return dict(zip(problem.quantities, found or [], strict=False))


@dataclass(frozen=True, eq=False)
class Problem(Generic[M]):
    """Shared by every result on the same data, which is why axes hold still as α moves."""

    model: M
    quantities: Mapping[str, Quantity]
    """The kth is the kth parameter, unless it is `derived`."""
    derived: Callable[[Matrix, np.random.Generator], Mapping[str, Vector]] | None = None
    """Quantities that are computed, or simulated, from each row of parameters."""
    plug_in: Mapping[str, float] = field(default_factory=dict)
    """What stands for the MLE of each simulated quantity."""
    exact_posterior: Callable[["Problem[M]"], Mapping[str, Distribution]] | None = by_quadrature
    """How to find the truth; None if it is not to be sought."""
    scheme: Callable[[float], WeightScheme] = ExponentialWeights
    """The distribution of the weights, given α."""
    has_density: bool = True
    """Off where there is no posterior density to correct the draws by."""
    calibration: Calibration | None = None
    """Given for a user's own model."""
    has_likelihood: bool = True
    simulated: bool = False
    pilot: Settings = field(default_factory=lambda: Settings(draws=PILOT_DRAWS, seed=0))
    """The settings of the run that fixes the axes."""
    _kept: dict[Any, Any] = field(default_factory=dict, init=False)

    def once(self, key: Any, compute: Callable[[], T]) -> T:
        """Compute something that depends on the problem alone, the first time it is wanted."""
        if key not in self._kept:
            self._kept[key] = compute()
        return self._kept[key]

    def evaluate(self, theta: Matrix, rng: np.random.Generator) -> dict[str, Vector]:
        """Each quantity at each row of parameters."""
        derived = self.derived(theta, rng) if self.derived else {}
        return {
            name: derived[name] if name in derived else np.ascontiguousarray(theta[:, k])
            for k, name in enumerate(self.quantities)
        }

    @lazy
    def mle(self) -> Mapping[str, float]:
        self.model.mle.flags.writeable = False
        values = self.evaluate(self.model.mle[None], stream(0, "mle"))
        found = {name: float(value[0]) for name, value in values.items()}
        return MappingProxyType({**found, **self.plug_in})

    @lazy
    def exact(self) -> Mapping[str, Distribution]:
        """The true posterior of each quantity for which it can be had."""
        return MappingProxyType(self.exact_posterior(self) if self.exact_posterior else {})

    @property
    def has_scalar_likelihood(self) -> bool:
        """Whether the effective prior is one curve: the draws' density ÷ the likelihood."""
        return self.has_likelihood and self.model.mle.size == 1

    @property
    def work_per_draw(self) -> float:
        """In random weights drawn."""
        return self.model.width * self.model.cost + 100 * self.model.mle.size
