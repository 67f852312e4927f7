"""PyMC with nutpie, and emcee: started at the MLE, with warm-up timed and compilation not."""

from collections.abc import Callable
from typing import Any

import emcee
import numpy as np
import nutpie
import pymc
import pytensor.tensor

from benchmarks.targets import Target

Sampler = Callable[[int], np.ndarray]
"""A seed in, chains × draws × parameters out."""

CHAINS, DRAWS = 4, 5000
WALKERS, STEPS = 256, 2000


def nuts(target: Target, **options: Any) -> Sampler:
    with pymc.Model() as model:
        z = pymc.Flat("z", shape=target.mode.size, initval=target.mode)
        pymc.Potential("posterior", target.log_density(pytensor.tensor, z))
    compiled = nutpie.compile_pymc_model(model)
    options |= {"draws": DRAWS, "chains": CHAINS, "cores": 1, "progress_bar": False}

    def sample(seed: int) -> np.ndarray:
        trace = nutpie.sample(compiled, seed=seed, save_warmup=False, **options)
        return target.natural(trace.posterior["z"].values)

    return sample


def ensemble(target: Target, moves: Any = None) -> Sampler:
    def log_density(z: np.ndarray) -> np.ndarray:
        with np.errstate(all="ignore"):
            values = target.log_density(np, z)
        return np.where(np.isfinite(values), values, -np.inf)

    def sample(seed: int) -> np.ndarray:
        start = np.random.default_rng(seed).multivariate_normal(
            target.mode, target.covariance, WALKERS
        )
        sampler = emcee.EnsembleSampler(
            WALKERS, start.shape[1], log_density, moves=moves, vectorize=True
        )
        sampler.random_state = np.random.RandomState(seed).get_state()
        sampler.run_mcmc(start, STEPS)
        return target.natural(sampler.get_chain(discard=STEPS // 10).swapaxes(0, 1))

    return sample


def set_ups(target: Target) -> dict[str, dict[str, Sampler]]:
    """Three degrees of care, each with both peers."""
    white, differential = target.whitened(), emcee.moves.DEMove()
    return {
        "default options": {"nutpie": nuts(target), "emcee": ensemble(target)},
        "best options": {
            "nutpie, low rank": nuts(target, low_rank_modified_mass_matrix=True),
            "emcee, differential evolution": ensemble(target, differential),
        },
        # Both of emcee's moves are affine invariant, so whitening cannot help it.
        "whitened by hand": {"nutpie, whitened": nuts(white)},
    }
