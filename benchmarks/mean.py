"""The Bayesian bootstrap of a mean, against drawing its exponentials and nothing else."""

from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import wlbviz
from benchmarks.timing import compare, cpu_timed
from wlbviz.stats.streams import stream

N = 10_000
DRAWS = 5000
ROUNDS = 15

Route = Callable[[np.ndarray], wlbviz.Result]

ROUTES: dict[str, Route] = {
    # An estimator's weights have mean 1.
    "estimator w @ x / n": lambda x: wlbviz.wlb(lambda x, w: w @ x / len(x), x, draws=DRAWS),
    "estimator np.average": lambda x: wlbviz.wlb(
        lambda x, w: np.average(x, weights=w), x, draws=DRAWS
    ),
    "formula y ~ 1, with both corrections": lambda x: wlbviz.wlb("y ~ 1", {"y": x}, draws=DRAWS),
}


def floor() -> None:
    """The same generator, refilling a block that stays in the processor's cache."""
    rng, block = stream(1, "weights"), np.empty((2, N))
    for _ in range(DRAWS // len(block)):
        rng.standard_exponential(out=block)


def plain() -> None:
    np.random.default_rng(1).standard_exponential((DRAWS, N))


def check(name: str, x: np.ndarray, result: wlbviz.Result) -> None:
    """The posterior has the data's mean, and their variance over n + 1 (Rubin 1981)."""
    z = (result.raw.estimates[:, 0] - x.mean()) / np.sqrt(x.var() / (N + 1))
    mean, variance = (abs(v.mean()) / v.std(ddof=1) * np.sqrt(v.size) for v in (z, z**2 - 1))
    print(f"  {name}: mean {mean:.1f} and variance {variance:.1f} standard errors from the truth")
    if z.size != DRAWS or not max(mean, variance) < 4.5:
        raise SystemExit("The answer is wrong, so its time means nothing.")


def main() -> None:
    x = np.random.default_rng(0).gamma(2, size=N)
    with threadpool_limits(1):
        for name, route in ROUTES.items():
            check(name, x, route(x))
        for name, route in ROUTES.items():
            least, ours, usual = np.transpose(
                [
                    [cpu_timed(work)[1] for work in (floor, partial(route, x), plain)]
                    for _ in range(ROUNDS)
                ]
            )
            compare(f"{name} ÷ the floor", ours, least, "target: at most 1.5")
            compare(f"{name} ÷ default_rng's exponentials", ours, usual, "no target")
