"""A million draws of `bod`, and what a second worker buys."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import wlbviz
from benchmarks.memory import peak_megabytes
from benchmarks.rows import write_table
from benchmarks.timing import compare, seconds

SIZES = (100_000, 1_000_000)
ROUNDS = 3


def million() -> None:
    for form in (["--json"], []):
        for draws in SIZES:
            start = time.perf_counter()
            peak = peak_megabytes("run", "bod", "--draws", str(draws), *form)
            print(
                f"  bod, {draws:,} draws as {'JSON' if form else 'text'}: {peak:.0f} MB in "
                f"{time.perf_counter() - start:.1f} s (target: under 1 GB)"
            )
    # In this process, since the command's start-up would flatter the ratio.
    small, large = np.transpose(
        [[seconds(partial(_bod, draws)) for draws in SIZES] for _ in range(ROUNDS)]
    )
    compare("a million bod draws ÷ 100,000", large, small, "target: about 10")


def _bod(draws: int) -> None:
    wlbviz.run("bod", draws=draws).to_dict()


def speed_up(label: str, alone: Any, shared: Any) -> None:
    """Time both ways in turn. Each returns its JSON, which must be the same."""
    answers: set[str] = set()
    one, two = np.transpose(
        [
            [seconds(lambda way=way: answers.add(way())) for way in (alone, shared)]
            for _ in range(ROUNDS)
        ]
    )
    if len(answers) > 1:
        raise SystemExit("The workers changed the answer, so their time means nothing.")
    compare(f"{label}, alone ÷ with 2 workers", one, two, f"{os.cpu_count()} cores")


def command_line() -> None:
    with tempfile.TemporaryDirectory() as folder:
        write_table(path := Path(folder, "table.csv"), 20_000)
        command = [sys.executable, "-m", "wlbviz", "fit", str(path), "--draws", "10000", "--json"]
        command += ["--formula", "visits ~ a + b + c", "--family", "poisson"]
        output = partial(subprocess.check_output, stderr=subprocess.DEVNULL, text=True)
        speed_up(
            "fit, 10,000 Poisson draws on 20,000 rows",
            partial(output, command),
            partial(output, [*command, "--workers", "2"]),
        )


def estimator() -> None:
    from sklearn.linear_model import QuantileRegressor

    def median_line(data: np.ndarray, weights: np.ndarray) -> np.ndarray:
        return QuantileRegressor(alpha=0).fit(data[:, 1:], data[:, 0], weights).coef_

    def answer(executor: Any) -> str:
        return json.dumps(wlbviz.wlb(median_line, data, draws=1000, executor=executor).to_dict())

    data = np.random.default_rng(0).standard_normal((60, 3))
    with ProcessPoolExecutor(2) as pool:
        speed_up("1,000 median regressions on 60 rows", lambda: answer(None), lambda: answer(pool))


def main() -> None:
    million()
    command_line()
    estimator()
