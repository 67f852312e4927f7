"""A normal kernel density estimate, evaluated at the draws that it was built from."""

import numpy as np
from scipy.special import gammaln

from wlbviz.progress import report
from wlbviz.stats.arrays import Matrix, Vector, in_blocks
from wlbviz.stats.linear import squared_norms, whiten

CELLS = 4
"""Grid cells in one bandwidth, for the binned sum."""
COARSE_CELLS = 1.2
"""The same in three or four dimensions, where sparse draws are summed in full instead."""
CUT = 5
"""Bandwidths beyond which a kernel is taken as zero."""
CENTRES = 6000
"""Where no grid will do, the most kernels that every draw is scored under."""


def terrell_factor(m: int, d: int) -> float:
    """What maximal smoothing multiplies the covariance by (Terrell 1990)."""
    log_base = (d + 6) / 2 * np.log(d + 8) - gammaln((d + 8) / 2)
    log_base -= d * np.log(2) + np.log(16 * m * (d + 2))
    return float(np.exp(2 / (d + 4) * log_base))


def log_density_at_draws(draws: Matrix, lower: Matrix) -> Vector:
    """The estimate's log density, with kernel covariance `lower @ lower.T`."""
    m, d = draws.shape
    z = whiten(draws, np.median(draws[:1001], axis=0), lower)
    sums = _binned_sums(z) if d <= 2 else _coarse_sums(z) if d <= 4 else _capped_sums(z)
    # The products in `_factors` cancel to nothing this far out, so subtract coordinates there.
    if (far := squared_norms(z) > 1e10).any():
        sums[far] = _subtracted_sums(z[far], z[squared_norms(z) > 0.9e10])
    return np.log(sums / m) - np.log(np.diag(lower)).sum() - d / 2 * np.log(2 * np.pi)


def _factors(z: Matrix) -> tuple[Matrix, Matrix]:
    """Rows a and b with a·b = −|zᵢ − zⱼ|²/2, so that one matrix product gives all pairs."""
    half, ones = -squared_norms(z)[:, None] / 2, np.ones((len(z), 1))
    return np.hstack([z, half, ones]), np.hstack([z, ones, half])


def _kernels(a: Matrix, b: Matrix) -> Matrix:
    exponents = a @ b.T
    # The floor avoids slow subnormal numbers; the ceiling undoes rounding.
    np.clip(exponents, -60, 0, out=exponents)
    return np.exp(exponents, out=exponents)


def _direct_sums(points: Matrix, centres: Matrix) -> Vector:
    a, b = _factors(points)[0], _factors(centres)[1]
    if max(np.abs(a).max(initial=0), np.abs(b).max(initial=0)) < 2000:
        a, b = a.astype(np.float32), b.astype(np.float32)
    ones = np.ones(len(b), b.dtype)
    return in_blocks(lambda rows: _kernels(rows, b) @ ones, a, max(len(b), 1)).astype(float)


def _subtracted_sums(points: Matrix, centres: Matrix) -> Vector:
    def block(rows: Matrix) -> Vector:
        squares = ((rows[:, None] - centres) ** 2).sum(axis=2)
        return np.exp(-np.minimum(squares / 2, 60)).sum(axis=1)

    return in_blocks(block, points, centres.size)


def _all_pairs(z: Matrix) -> Vector:
    """The full sum, with each pair computed once."""
    a, b = _factors(z)
    if np.abs(a).max() < 2000:
        a, b = a.astype(np.float32), b.astype(np.float32)
    sums, ones, step = np.zeros(len(z)), np.ones(len(z), a.dtype), 48
    for start in range(0, len(z), step):
        report("Weighting", start / len(z))
        block = _kernels(a[start : start + step], b[start:])
        sums[start : start + step] += block @ ones[start:]
        sums[start + step :] += ones[: len(block)] @ block[:, step:]
    return sums


def _capped_sums(z: Matrix) -> Vector:
    """The full sum for a modest sample; beyond that, a sample of the kernels."""
    m = len(z)
    if m <= CENTRES:
        return np.maximum(_all_pairs(z), 1)
    others = np.concatenate(
        [
            np.maximum(_all_pairs(z[:CENTRES]) - 1, 0) / (CENTRES - 1),
            _direct_sums(z[CENTRES:], z[:CENTRES]) / CENTRES,
        ]
    )
    sums = 1 + (m - 1) * others
    # Sampling errs most where draws are sparse, and those draws get the largest weights.
    sparse = np.argpartition(sums, CENTRES // 2)[: CENTRES // 2]
    sums[sparse] = _direct_sums(z[sparse], z)
    return np.maximum(sums, 1)


def _binned_sums(z: Matrix) -> Vector:
    """Linear binning on a grid over the bulk of the draws; the stragglers are summed directly."""
    m, d = z.shape
    stragglers = min(m // 100, 100)
    ordered = np.sort(z.T, axis=1)
    widest = 20_000 if d == 1 else 100
    low = np.maximum(ordered[:, stragglers], -widest)
    high = np.minimum(ordered[:, -1 - stragglers], widest)
    inside = ((z >= low - CUT) & (z <= high + CUT)).all(axis=1)
    sums = np.zeros(m)
    sums[inside] = _grid_sums(z[inside])
    if not inside.all():
        rim = inside & ((z < low) | (z > high)).any(axis=1)
        sums[rim] += _direct_sums(z[rim], z[~inside])
        sums[~inside] = _direct_sums(z[~inside], z[rim | ~inside])
    return np.maximum(sums, 1)


def _coarse_sums(z: Matrix) -> Vector:
    """A coarse grid over the bulk. It blurs a lone kernel, but not a sum of many."""
    m, trim = len(z), min(len(z) // 500, 50)
    low, high = np.sort(z.T, axis=1)[:, [trim, -1 - trim]].T
    if (
        m <= 2000
        or np.prod((high - low) * COARSE_CELLS + 2) > min(m * m / 40, 4e6)
        or np.abs(z).max() > 1e4
    ):
        return _capped_sums(z)
    inside = ((z >= low) & (z <= high)).all(axis=1)
    sums = np.zeros(m)
    sums[inside] = _grid_sums(z[inside], COARSE_CELLS) + _direct_sums(z[inside], z[~inside])
    sparse = sums < 2
    sums[sparse] = _direct_sums(z[sparse], z)
    return np.maximum(sums, 1)


def _grid_sums(z: Matrix, cells: float = CELLS) -> Vector:
    from scipy.ndimage import correlate1d

    if not len(z):
        return np.zeros(0)
    position = np.ascontiguousarray((z - z.min(axis=0)).T) * cells
    cell = position.astype(np.intp)
    shape = cell.max(axis=1) + 2
    corners: list[tuple[Vector, Vector]] = [(np.zeros(len(z), np.intp), np.ones(len(z)))]
    for size, index, fraction in zip(shape, cell, position - cell, strict=True):
        corners = [
            (flat * size + index + side, share * (fraction if side else 1 - fraction))
            for flat, share in corners
            for side in (0, 1)
        ]
    flats, shares = (np.array(part) for part in zip(*corners, strict=True))
    grid = np.bincount(flats.ravel(), shares.ravel(), shape.prod()).reshape(shape)
    # Binning and reading back each add a sixth of a cell² of variance: take that off the kernel.
    variance = cells**2 - 1 / 3

    def kernel(offsets: Matrix) -> Matrix:
        return np.exp(-np.minimum(offsets**2 / (2 * variance), 60)) * cells / np.sqrt(variance)

    for size in shape:
        # Each pass smooths the first axis and moves it to the end.
        if size <= 100:
            grid = np.tensordot(grid, kernel(np.subtract.outer(*[np.arange(size)] * 2)), (0, 0))
        else:
            taps = kernel(np.arange(-int(CUT * cells), int(CUT * cells) + 1))
            grid = np.moveaxis(correlate1d(grid, taps, axis=0, mode="constant"), 0, -1)
    # A draw's own kernel is exactly 1, so swap that for what the grid made of it.
    straddle = 2 * (position - cell) * (1 - position + cell)
    same, adjacent = kernel(np.arange(2))
    own = (same + straddle * (adjacent - same)).prod(axis=0)
    return (grid.take(flats) * shares).sum(axis=0) - own + 1
