"""Timing and reporting."""

import time
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

T = TypeVar("T")


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of some repeats."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def cpu_timed(work: Callable[[], T]) -> tuple[T, float]:
    """The answer, and the time of all threads together, so that a second core is no help."""
    start = time.process_time()
    return work(), time.process_time() - start


def spread_of(ratios: Sequence[float]) -> str:
    return f"{np.median(ratios):.2f} (range {min(ratios):.2f} to {max(ratios):.2f})"


def compare(label: str, top: Sequence[float], bottom: Sequence[float], target: str) -> None:
    """Print the median of paired ratios, with their range."""
    print(
        f"  {label}: {np.median(top) * 1e3:,.1f} ms ÷ {np.median(bottom) * 1e3:,.1f} ms = "
        f"{spread_of(np.divide(top, bottom))}; {target}",
        flush=True,
    )
