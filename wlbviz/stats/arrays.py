"""Array types, and evaluation in blocks that keeps memory bounded."""

from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wlbviz.progress import report

Vector: TypeAlias = NDArray[Any]
Matrix: TypeAlias = NDArray[Any]
Mask: TypeAlias = NDArray[np.bool_]
LogDensity: TypeAlias = Callable[[Matrix], Vector]
"""Points (m × p) in, log densities up to a constant (m) out; −inf outside the support."""

BLOCK = 2**17
"""Numbers in a working array: few enough to stay in the processor's cache."""


def tiles(count: int, width: int) -> list[slice]:
    """Runs of `count` observations, each of which needs `width` working numbers."""
    step = max(BLOCK // 4 // width, 256)
    return [slice(start, start + step) for start in range(0, count, step)]


def in_blocks(
    function: Callable[[Matrix], Matrix], rows: Matrix, width: int, task: str = "Weighting"
) -> Matrix:
    """`function(rows)`, a few rows at a time, where each row needs `width` working numbers."""
    step = max(BLOCK // width, min(8, 8 * BLOCK // width), 1)
    if len(rows) <= step:
        return function(rows)
    parts = []
    for start in range(0, len(rows), step):
        report(task, start / len(rows))
        parts.append(function(rows[start : start + step]))
    return np.concatenate(parts)
