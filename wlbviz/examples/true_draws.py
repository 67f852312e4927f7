"""Draws of a true posterior, in the examples whose models importance sampling cannot take whole."""

import numpy as np

from wlbviz.examples.core.markov.model import MarkovChain
from wlbviz.examples.paper.hierarchy.model import RandomEffects
from wlbviz.inference import Result
from wlbviz.stats.arrays import Vector


def true_draws(result: Result, size: int, rng: np.random.Generator) -> dict[str, Vector] | None:
    if result.corrections:
        problem = result.problem
        if isinstance(problem.model, MarkovChain):
            return problem.evaluate(np.vstack(list(problem.model.draw_posterior(size))), rng)
    elif isinstance(model := _own_model(result), RandomEffects):
        # Given τ, μ is normal about the grand mean.
        tau = model.posterior()[1].quantile(rng.random(size))
        mu = rng.normal(model.x.mean(), np.sqrt((tau**2 + model.noise) / len(model.x)))
        return dict(zip(result.quantities, (mu, tau), strict=True))
    return None


def _own_model(result: Result) -> object:
    model = getattr(result.origin, "model", None)
    return model() if callable(model) else None
