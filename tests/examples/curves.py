"""Holds a nonlinear regression's batched fits to SciPy's."""

import numpy as np
from scipy.optimize import curve_fit


def assert_fits_as_scipy(model, curve, shape=1):
    """Under ten gamma weightings. A larger `shape` makes the weights more even."""
    weights = np.random.default_rng(0).gamma(shape, size=(10, model.n))
    for w, found in zip(weights, model.fit(weights).estimates, strict=True):
        expected = curve_fit(curve, model.x.T, model.y, model.mle, w**-0.5, ftol=1e-14)[0]
        np.testing.assert_allclose(found, expected, rtol=1e-4)
