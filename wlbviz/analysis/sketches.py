"""Layers that several examples' pictures share."""

import numpy as np

from wlbviz.analysis import charts, contours
from wlbviz.analysis.charts import Axis, Layer
from wlbviz.stats.arrays import LogDensity, Matrix, Vector
from wlbviz.stats.kernels import terrell_factor
from wlbviz.stats.linear import cholesky, moments

MOST_POINTS = 600


def fitted_curves(x: Vector, weighted: Matrix, unweighted: Vector) -> list[Layer]:
    """A fan of weighted fits around the ordinary one."""
    return [
        charts.fan("wlb", x, weighted, label="Weighted fits"),
        charts.line("data", x, unweighted, label="Unweighted fit"),
    ]


def observations(x: Vector, y: Vector) -> list[Layer]:
    shown = slice(None, None, -(-y.size // MOST_POINTS) | 1)
    label = "Data" if y.size <= MOST_POINTS else "A sample of the data"
    return [charts.points("data", x[shown], y[shown], label=label, size=9 if y.size <= 60 else 4)]


def kernel_surface(
    draws: Matrix, x: Axis, y: Axis, size: int = 70
) -> tuple[Matrix, Matrix, Matrix]:
    """The log of a normal kernel estimate over a chart, with Terrell's maximal smoothing."""
    from scipy.signal import fftconvolve

    xs, ys = np.meshgrid(x.grid(size), y.grid(size))
    cell = np.array([x.high - x.low, y.high - y.low]) / (size - 1)
    position = (draws - [x.low, y.low]) / cell
    position = position[((position > -0.5) & (position < size - 0.5)).all(axis=1)]
    if len(position) < 10 or cholesky(covariance := moments(position)[1]) is None:
        return xs, ys, np.full(xs.shape, np.nan)
    index = position.round().astype(int)
    counts = np.bincount(index[:, 1] * size + index[:, 0], minlength=size**2).reshape(size, size)
    precision = np.linalg.inv(covariance * terrell_factor(len(draws), 2) + np.eye(2) / 2)
    offsets = np.stack(np.meshgrid(*[np.arange(-20, 21)] * 2), axis=-1)
    kernel = np.exp(-((offsets @ precision) * offsets).sum(axis=-1) / 2)
    return xs, ys, np.log(np.maximum(fftconvolve(counts, kernel, mode="same"), 1e-9))


def joint_sample(draws: Matrix, log_posterior: LogDensity, x: Axis, y: Axis) -> list[Layer]:
    """Two parameters' draws, with contours of their density and of the posterior."""
    drops = (1, 2, 3)
    truth = contours.below_peak(*contours.on_axes(log_posterior, x, y), drops=drops)
    return [
        charts.cloud("wlb", *draws[:MOST_POINTS].T, label="WLB draws"),
        charts.line(
            "wlb",
            *contours.below_peak(*kernel_surface(draws, x, y), drops=drops),
            label="WLB density",
        ),
        charts.line("exact", *truth, label="True posterior"),
    ]
