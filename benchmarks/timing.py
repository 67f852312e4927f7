"""Timing and reporting."""

import time
from collections.abc import Callable, Sequence

import numpy as np


def seconds(work: Callable[[], object], repeats: int = 1) -> float:
    """The median time of some repeats."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def compare(label: str, top: Sequence[float], bottom: Sequence[float], target: str) -> None:
    """Print the median of paired ratios, with their range."""
    ratios = np.divide(top, bottom)
    print(
        f"  {label}: {np.median(top) * 1e3:,.1f} ms ÷ {np.median(bottom) * 1e3:,.1f} ms = "
        f"{np.median(ratios):.2f} (range {ratios.min():.2f} to {ratios.max():.2f}; {target})",
        flush=True,
    )
