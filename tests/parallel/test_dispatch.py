import json
import multiprocessing
import os
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

import wlbviz
from wlbviz import InputError, wlb
from wlbviz.examples import catalogue
from wlbviz.examples.bootstrap import BootstrapExample
from wlbviz.parallel import tasks
from wlbviz.parallel.dispatch import distribute, using
from wlbviz.progress import listening
from wlbviz.stats.bootstrap import Divisible, Fits, bootstrap, weight_chunks
from wlbviz.stats.weights.schemes import ExponentialWeights

# Python 3.12 warns of any fork in a process that has threads.
pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")

RNG = np.random.default_rng(0)
X = RNG.uniform(0.1, 3, 2000)
TABLE = {
    "x": X,
    "y": RNG.normal(3 - 2 * np.exp(-X), 0.3),
    "count": RNG.poisson(np.exp(0.3 * X)),
    "cured": RNG.binomial(1, X / 4),
    "hits": RNG.binomial(5, X / 4),
    "tries": np.full(X.size, 5),
    "time": RNG.exponential(1 / X),
    "plate": np.arange(X.size) % 40,
    "z": RNG.normal(size=X.size),
}
Y = TABLE["y"][:30]


@pytest.fixture(scope="module")
def pools():
    methods = {"fork", "spawn"} & set(multiprocessing.get_all_start_methods())
    made = {name: ProcessPoolExecutor(2, multiprocessing.get_context(name)) for name in methods}
    made["threads"] = ThreadPoolExecutor(3)
    yield made
    for pool in made.values():
        pool.shutdown()


@pytest.fixture(params=["threads", "fork", "spawn"])
def pool(request, pools):
    return pools.get(request.param) or pytest.skip(f"no {request.param} here")


class Recording(Executor):
    """Does each task at once, and notes the size of the payload that came with it."""

    _max_workers = 2

    def __init__(self, forget_at=None):
        self.parcels, self.forget_at = [], forget_at

    def submit(self, function, key, payload, *span):
        if len(self.parcels) == self.forget_at:
            tasks._jobs.clear()
        self.parcels.append(len(payload or b""))
        (future := Future()).set_result(function(key, payload, *span))
        return future


def text(result):
    return json.dumps(result.to_dict())


def test_an_example_is_the_same_on_any_executor_which_stays_open(pool):
    assert text(wlbviz.run("bod", draws=17_000, executor=pool)) == text(
        wlbviz.run("bod", draws=17_000)
    )
    assert pool.submit(abs, -1).result() == 1


@pytest.mark.parametrize(
    "kind", [k for k in catalogue() if issubclass(k, BootstrapExample)], ids=lambda k: k.id
)
def test_every_examples_model_fits_alike_in_another_process(kind, pools):
    example = kind()
    model = example.problem().model

    def draws(executor):
        with using(executor):
            return bootstrap(
                model.fit, example.problem().scheme(example.alpha), model.width, draws=20, seed=3
            )

    np.testing.assert_array_equal(draws(pools["spawn"]).kept, draws(None).kept)


@pytest.mark.parametrize(
    ("formula", "options"),
    [
        ("y ~ x + z", {"priors": {"x": (0, 1)}}),
        ("cured ~ x + z", {"family": "binomial", "alpha": 1.5}),
        ("hits / tries ~ x + z", {"family": "binomial", "block": 4}),
        ("count ~ x + z", {"family": "poisson", "cluster": "plate"}),
        ("y ~ a - b * exp(-r * x)", {"family": "nonlinear", "start": {"a": 3, "b": 2, "r": 1}}),
        ("y", {"family": "ar", "order": 2, "block": 3}),
        ("Surv(time, cured) ~ x * z", {"family": "cox"}),
    ],
)
def test_every_family_is_the_same_on_threads_and_processes(formula, options, pools):
    executors = (None, pools["threads"], pools["spawn"])
    found = {text(wlb(formula, TABLE, draws=280, executor=e, **options)) for e in executors}
    assert len(found) == 1


def test_a_closure_keeps_its_failures_and_the_first_ones_message(pool):
    most = 4

    def mean(y, weights):
        if weights.max() > most:
            raise ValueError(f"a weight of {weights.max():.4f}")
        return {"mean": weights @ y / len(y)}

    result = wlb(mean, Y, draws=200, executor=pool)
    weights = next(weight_chunks(ExponentialWeights(), Y.size, 200, 1))
    largest = weights.max(axis=1) / weights.mean(axis=1)
    assert result.to_dict()["failed"] == (largest > most).sum() > 0
    assert f"ValueError: a weight of {largest[largest > most][0]:.4f}" in text(result)
    assert text(result) == text(wlb(mean, Y, draws=200))


def test_a_fault_that_only_the_workers_meet_is_named(pools):
    here = os.getpid()

    def homesick(y, weights):
        if os.getpid() != here:
            raise FileNotFoundError("table.csv")
        return weights @ y

    with pytest.raises(InputError, match=r"20 of the 20 .* FileNotFoundError: table\.csv"):
        wlb(homesick, Y, draws=20, executor=pools["spawn"])


def test_a_log_likelihood_is_the_same_on_any_executor(pool):
    options = {
        "log_likelihood": lambda theta, y: -theta[1] - (y - theta[0]) ** 2 / np.exp(2 * theta[1]),
        "start": [2, 0],
        "draws": 130,
    }
    assert text(wlb(data=Y, executor=pool, **options)) == text(wlb(data=Y, **options))


@pytest.mark.parametrize("view", [np.s_[:, 1], np.s_[::-2, 1:]], ids=["column", "reversed"])
def test_a_view_of_an_array_is_summed_in_the_same_order(view, pools):
    data = np.random.default_rng(1).normal(size=(500, 3))[view]
    there, here = (
        wlb(lambda x, w: w @ x, data, draws=50, executor=e) for e in (pools["spawn"], None)
    )
    np.testing.assert_array_equal(there.raw.estimates, here.raw.estimates)


def test_workers_treat_floating_point_errors_as_the_caller_does(pool):
    def fragile(y, weights):
        return min(np.exp(weights.max() * 200), 1) * weights[0]

    with np.errstate(over="raise"):
        there, here = (wlb(fragile, Y, draws=40, executor=e).raw.failed for e in (pool, None))
    assert there == here > 0


@pytest.mark.parametrize(
    ("n", "batch_size", "draws"), [(3, 1, 50), (10_000, 32, 130), (10_000, 64, 104)]
)
def test_pieces_of_chunks_join_into_the_usual_weights(n, batch_size, draws, pools):
    fit = Divisible(lambda w: Fits(w[:, :2], w[:, 0] > 0), batch_size)
    with using(pools["threads"]):
        found = bootstrap(fit, ExponentialWeights(1.3), n, draws=draws, seed=2).estimates
    expected = np.concatenate(
        [w[:, :2] for w in weight_chunks(ExponentialWeights(1.3), n, draws, 2)]
    )
    np.testing.assert_array_equal(found, expected)


def test_the_draws_of_one_chunk_are_fitted_side_by_side(pools):
    meeting, seen = threading.Barrier(3, timeout=30), {threading.get_ident()}

    def sociable(y, weights):
        if threading.get_ident() not in seen:
            seen.add(threading.get_ident())
            meeting.wait()
        return weights @ y

    assert wlb(sociable, Y, draws=10, executor=pools["threads"]).raw.failed == 0
    assert len(seen) == 4


def test_large_data_go_once_to_each_worker_in_each_stage_and_again_to_a_new_one():
    data = np.arange(20_000.0)
    expected = text(wlb(lambda x, w: w @ x, data, draws=60))
    # Each of the four tasks in flight may reach the new worker before the data do.
    for forget_at, copies in ((None, [4]), (6, [5, 6, 7, 8])):
        executor = Recording(forget_at)
        assert text(wlb(lambda x, w: w @ x, data, draws=60, executor=executor)) == expected
        assert np.count_nonzero(executor.parcels) in copies
        assert len(executor.parcels) > 15


def test_progress_rises_and_few_tasks_are_in_flight():
    executor, seen = Recording(), []
    with using(executor), listening(lambda _, done: seen.append((done, len(executor.parcels)))):
        assert distribute(lambda a, b: list(range(a, b)), 500, "Counting") == list(range(500))
    done, submitted = np.transpose(seen)
    assert (np.diff(done) > 0).all()
    assert 0.9 < done[-1] < 1
    # One report follows each finished task.
    assert (submitted - np.arange(len(seen))).max() <= 2 * executor._max_workers


def test_ctrl_c_cancels_the_tasks_that_wait():
    gate, started, reports = threading.Event(), [], []

    def interrupt(*_):
        reports.append(None)
        if len(reports) > 1 and started:
            raise KeyboardInterrupt

    def job(start, stop):
        started.append(start)
        return [gate.wait(30)]

    with ThreadPoolExecutor(1) as pool:
        with using(pool), listening(interrupt), pytest.raises(KeyboardInterrupt):
            distribute(job, 100, "Waiting")
        gate.set()
    assert started == [0]


def test_an_exception_in_a_fit_arrives_as_itself(pool):
    with using(pool), pytest.raises(KeyError, match="missing"):
        distribute(lambda *_: {}["missing"], 3, "Failing")


def test_an_exception_that_cannot_travel_is_described(pools):
    def job(*_):
        raise RuntimeError("held", threading.Lock())

    with using(pools["spawn"]), pytest.raises(InputError, match=r"raised RuntimeError.*held"):
        distribute(job, 1, "Failing")


def test_what_cannot_be_pickled_is_named_and_works_on_threads(pools):
    lock = threading.Lock()

    def locked(y, weights):
        with lock:
            return weights @ y

    with pytest.raises(InputError, match=r"cannot be sent.*_thread\.lock.*ThreadPoolExecutor\.$"):
        wlb(locked, Y, executor=pools["spawn"])
    assert wlb(locked, Y, draws=20, executor=pools["threads"]).raw.failed == 0


def test_what_a_worker_cannot_load_is_named(pools):
    class Local:
        def __call__(self, y, weights):
            return weights @ y

        def __reduce__(self):
            return __import__, ("only_on_this_machine",)

    with pytest.raises(InputError, match=r"could not load.*only_on_this_machine"):
        wlb(Local(), Y, executor=pools["spawn"])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_pool_whose_process_dies_gives_one_line():
    here = os.getpid()
    pool = ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
    with pool, pytest.raises(InputError, match=r"^A worker process ended.*workers\.$"):
        wlb(lambda y, w: w @ y if os.getpid() == here else os._exit(1), Y, executor=pool)


def test_an_executor_that_is_shut_down_or_is_none_at_all_is_refused():
    (closed := ThreadPoolExecutor(1)).shutdown()
    for executor, message in ((closed, "after shutdown"), (4, "be int"), (Executor, "a class")):
        with pytest.raises(InputError, match=message):
            wlbviz.run("linkage", draws=100, executor=executor)
