"""Functions that write to their data, weights or results get the answers of ones that do not."""

import pickle
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import numpy as np
import pandas as pd
import pytest
from scipy import sparse

import wlbviz
from wlbviz.errors import InputError
from wlbviz.models.functions.model import FunctionModel

Y = np.random.default_rng(0).gamma(2, size=40)
WEIGHTS = np.random.default_rng(1).exponential(size=(60, Y.size))
MEANS = WEIGHTS @ Y / WEIGHTS.sum(axis=1)


def scales(d, w):
    d *= w
    return d.mean()


def scales_column(d, w):
    d["y"] *= w
    return d["y"].mean()


def replaces_item(d, w):
    d["y"] = d["y"] * w
    return d["y"].mean()


def scales_sparse(d, w):
    d.data *= w
    return d.mean()


def sorts(d, w):
    mean = np.average(d, weights=w)
    d.sort()
    return mean


def empties_cells(d, w):
    return np.average([cell.pop() for cell in d["y"]], weights=w)


def scales_weights(d, w):
    w *= d
    return w.mean()


def seldom_writes(d, w):
    mean = np.average(d, weights=w)
    if w[0] > 3:
        d[:] = 0
    return mean


def read_only():
    y = Y.copy()
    y.flags.writeable = False
    return y


WRITERS = {
    "array": (scales, Y.copy),
    "read-only array": (scales, read_only),
    "strided array": (scales, lambda: np.c_[Y, Y][:, 0]),
    "masked array": (scales, lambda: np.ma.array(Y.copy())),
    "series": (scales, lambda: pd.Series(Y)),
    "frame": (scales_column, lambda: pd.DataFrame({"y": Y, "name": "a"})),
    "array in a dict": (scales_column, lambda: {"y": Y.copy()}),
    "item of a dict": (replaces_item, lambda: {"y": Y.copy()}),
    "array in a tuple": (lambda d, w: scales(d[1], w), lambda: (Y.copy(), Y.copy())),
    "sparse": (scales_sparse, lambda: sparse.csr_array(Y[:, None])),
    "sorted array": (sorts, Y.copy),
    "sorted list": (sorts, Y.tolist),
    "lists in cells": (empties_cells, lambda: pd.DataFrame({"y": [[y] for y in Y]})),
    "weights": (scales_weights, Y.copy),
    "seldom": (seldom_writes, Y.copy),
}


@pytest.mark.parametrize("case", WRITERS)
def test_an_estimator_that_writes_gets_the_right_fits_and_changes_nothing(case):
    estimator, make = WRITERS[case]
    data, weights = make(), WEIGHTS.copy()
    before = pickle.dumps(data)
    model = FunctionModel(data, estimator=estimator)
    kept = pickle.dumps(model.data)
    np.testing.assert_allclose(model.fit(weights).estimates[:, 0], MEANS)
    assert pickle.dumps(data) == before
    assert pickle.dumps(model.data) == kept
    np.testing.assert_array_equal(weights, WEIGHTS)


def test_the_kept_data_are_those_at_the_time_of_the_fit():
    y = Y.copy()
    model = FunctionModel(y, estimator=scales)
    y[:] = 0
    np.testing.assert_array_equal(model.data, Y)
    np.testing.assert_allclose(model.fit(WEIGHTS).estimates[:, 0], MEANS)


@pytest.mark.parametrize(
    "data", [Y, Y.tolist(), {"y": Y, "f": lambda: 0}, pd.DataFrame({"y": Y, "s": "a", "z": np.nan})]
)
def test_a_function_that_only_reads_shares_one_copy(data):
    seen = []

    def mean(d, w):
        seen.append(d)
        return np.average(d["y"] if hasattr(d, "keys") else d, weights=w)

    FunctionModel(data, estimator=mean).fit(WEIGHTS)
    assert len(seen) == len(WEIGHTS) + 1
    assert all(d is seen[0] and d is not data for d in seen)


def test_a_subclass_keeps_its_attributes_and_a_handle_is_passed_on():
    class Measured(np.ndarray):
        pass

    y, lock = Y.view(Measured), threading.Lock()
    y.unit = "kg"
    model = FunctionModel({"y": y, "lock": lock}, estimator=lambda d, w: float(w @ d["y"]))
    assert model.data["y"].unit == "kg"
    assert model.data["lock"] is lock
    assert not np.shares_memory(model.data["y"], Y)


def test_data_that_cannot_be_copied_are_refused():
    with pytest.raises(InputError, match="memoryview cannot be copied"):
        wlbviz.wlb(scales, memoryview(Y))


@pytest.mark.parametrize("beyond", [-np.inf, Y.mean() + 0.2])
def test_densities_that_write_give_the_normal_posterior(beyond):
    def terms(theta, d):
        residuals = d - theta[0]
        if theta[0] > beyond:
            d -= theta[0]
        return -(residuals**2) / 2

    y = Y.copy()
    model = FunctionModel(
        y, log_likelihood=terms, log_posterior=lambda t, d: terms(t, d).sum(), start=[0.5]
    )
    grid = np.linspace(0, 4, 30)[:, None]
    np.testing.assert_allclose(model.log_posterior(grid), -((Y - grid) ** 2).sum(axis=1) / 2)
    np.testing.assert_allclose(model.fit(WEIGHTS).estimates[:, 0], MEANS, atol=1e-5)
    np.testing.assert_array_equal(y, Y)


def test_a_log_likelihood_may_reuse_its_buffer():
    buffer = np.empty(Y.size)
    model = FunctionModel(
        Y, log_likelihood=lambda t, d: np.multiply(d - t[0], t[0] - d, out=buffer), start=[1]
    )
    first, _ = model.likelihood(np.zeros(1)), model.likelihood(np.ones(1))
    np.testing.assert_allclose(first, -(Y**2))


def draws(estimator, executor=None):
    return wlbviz.wlb(estimator, Y.copy(), draws=150, executor=executor).raw.estimates


def test_threads_share_neither_data_nor_a_reused_buffer():
    buffer = np.empty(3)

    def reuses(d, w):
        buffer[0] = np.average(d, weights=w)
        time.sleep(1e-4)
        return buffer[:1]

    def writes_and_restores(d, w):
        kept = d.copy()
        d *= w
        time.sleep(1e-4)
        mean, d[:] = d.mean(), kept
        return mean

    expected = draws(lambda d, w: np.average(d, weights=w))
    with ThreadPoolExecutor(3) as pool:
        for estimator in (scales, seldom_writes, reuses, writes_and_restores):
            np.testing.assert_allclose(draws(estimator, pool), expected)


def test_a_worker_process_guards_its_own_copy():
    def writes_late(d, w):
        mean = np.average(d, weights=w)
        d *= w if w[0] > 3 else 1
        return mean

    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        found = draws(writes_late, pool)
    np.testing.assert_allclose(found, draws(lambda d, w: np.average(d, weights=w)))
