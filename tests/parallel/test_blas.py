import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from wlbviz import wlb
from wlbviz.parallel.blas import one_thread


def threads():
    return max(library["num_threads"] for library in threadpool_info())


def test_the_limit_holds_until_the_last_thread_leaves():
    if not threadpool_info():
        pytest.skip("this BLAS has no threads to limit")
    inside, first_left = threading.Event(), threading.Event()

    def second():
        with one_thread():
            inside.set()
            first_left.wait(30)
            return threads()

    before = threads()
    with ThreadPoolExecutor(1) as pool:
        with one_thread():
            later = pool.submit(second)
            inside.wait(30)
        first_left.set()
        assert later.result() == 1
    assert threads() == before


def test_draws_do_not_depend_on_the_callers_blas_threads():
    x = np.random.default_rng(0).normal(size=50_000)
    found = []
    for count in (1, 2):
        with threadpool_limits(count):
            before = threadpool_info()
            found.append(wlb(lambda x, w: w @ x, x, draws=20).raw.estimates)
            assert threadpool_info() == before
    np.testing.assert_array_equal(*found)
