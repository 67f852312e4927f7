"""Joint draws for an answer that is kept as marginal distributions, as the true posterior is."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.special import chdtri, ndtri

from wlbviz.errors import InputError
from wlbviz.inference.answers import Answers
from wlbviz.inference.corrections import REFERENCE_DRAWS
from wlbviz.inference.draws import pilot_draws
from wlbviz.inference.integration import RIDGE
from wlbviz.inference.joint_draws import JointDraws
from wlbviz.inference.settings import Settings
from wlbviz.models.linear import LinearRegression
from wlbviz.parallel.blas import one_thread
from wlbviz.stats.arrays import Matrix, Vector
from wlbviz.stats.streams import stream


def posterior_draws(result: Answers, method: str) -> dict[str, Vector]:
    """Equally weighted draws of the quantities for which the method has an answer.

    A sample of the posterior gives the ranks, and so the dependence. The marginal distributions
    give the values, at evenly spaced levels (Iman and Conover's method).
    """
    marginals, size = result.posteriors[method], result.settings["draws"]
    rng = stream(result.settings["seed"], f"{method} draws")
    levels = (np.arange(size) + 0.5) / size
    if len(marginals) == 1:
        return {name: rng.permutation(found.quantile(levels)) for name, found in marginals.items()}
    with one_thread():
        if result.corrections and (theta := _linear(result.problem.model, size, rng)) is not None:
            values = result.problem.evaluate(theta, rng)
            return {name: values[name] for name in marginals}
        sample, is_posterior = _dependent_sample(result, size, rng)
    values = sample.equally_weighted(rng, size).values
    ranks = {name: np.argsort(np.argsort(values[name], kind="stable")) for name in marginals}
    if method == "exact" and is_posterior and _lie_on_a_ridge(ranks, levels):
        # Moving each margin by itself would knock the draws off the ridge.
        return {name: values[name] for name in marginals}
    return {name: found.quantile(levels)[ranks[name]] for name, found in marginals.items()}


def _linear(model: Any, size: int, rng: np.random.Generator) -> Matrix | None:
    """A linear model's multivariate t, from Sobol points; None for any other, or with priors."""
    if not isinstance(model, LinearRegression):
        return None
    from scipy.stats import qmc

    t = model.posterior()
    points = qmc.Sobol(t.centre.size + 1, rng=rng).random_base2((size - 1).bit_length())
    uniforms = rng.permutation(points[:size]).clip(1e-10, 1 - 1e-10)
    scales = np.sqrt(t.df / chdtri(t.df, uniforms[:, :1]))
    return t.centre + scales * ndtri(uniforms[:, 1:]) @ t.lower.T


def _dependent_sample(
    result: Answers, size: int, rng: np.random.Generator
) -> tuple[JointDraws, bool]:
    """The best joint sample to be had, and whether it is one of the posterior itself."""
    example = getattr(result, "origin", None)
    if example and (own := example.true_draws(size, rng)):
        return JointDraws.numbered(own), True
    if result.corrections:
        # Afresh from the pilot run, since the result's own sample may be small, or absent.
        settings = Settings(draws=max(size, REFERENCE_DRAWS), seed=result.settings["seed"])
        found = result.corrections.adaptive(pilot_draws(result.problem), settings)
        if found and found.weighting and found.weighting.values:
            weights = found.weighting.sample.weights
            sample = JointDraws.numbered(dict(found.weighting.values), weights)
            return sample, result.problem.has_density
    if result.bootstrap:
        return JointDraws.numbered(dict(result.raw.values)), False
    if "reweighted" in result.weightings:
        weighted = result.weightings["reweighted"].sample
        values = dict(zip(result.quantities, weighted.points.T, strict=True))
        return JointDraws.numbered(values, weighted.weights), False
    raise InputError(
        "This result holds each quantity's figures, but no joint draws. Use to_dict()."
    )


def _lie_on_a_ridge(ranks: Mapping[str, Vector], levels: Vector) -> bool:
    scores = ndtri(levels)[np.array(list(ranks.values()))]
    return bool(np.linalg.eigvalsh(np.corrcoef(scores))[0] < 1 - RIDGE)
