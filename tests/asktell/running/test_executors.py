"""An executor is kept full, on this machine and on a Dask cluster."""

import os
import signal
import threading
import time
import uuid
from concurrent.futures import CancelledError, Executor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client

import asktell
from asktell.running.executors import Pool
from tests.asktell.driving import BOX, himmelblau


class Unknown(Executor):
    def __init__(self, inner):
        self.submit = inner.submit


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 2}
    settings["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    folder = str(tmp_path_factory.mktemp("dask"))
    with Client(n_workers=2, local_directory=folder, **settings) as client:
        yield client


def test_one_slow_point_holds_up_no_other():
    calls, rest_done = [], threading.Event()

    def f(x):
        calls.append(x)
        if calls[0] is x:
            assert rest_done.wait(60)
        elif len(calls) == 200:
            rest_done.set()
        return himmelblau(x)

    with ThreadPoolExecutor(2) as executor:
        optimizer = asktell.optimize(f, BOX, budget=200, seed=1, executor=executor)
    assert (optimizer.evaluations, optimizer.failures) == (200, 0)


def test_the_size_is_found_or_asked_for():
    with ProcessPoolExecutor(7) as executor:
        assert Pool(executor, None).size() == 7
    with ThreadPoolExecutor(2) as inner:
        assert Pool(Unknown(inner), 9).size() == 9
        with pytest.warns(UserWarning, match="pass workers="):
            optimizer = asktell.optimize(himmelblau, BOX, budget=9, executor=Unknown(inner))
    assert optimizer.evaluations == 9


def test_an_executor_that_is_shut_down_ends_the_call():
    executor = ThreadPoolExecutor(1)
    gate = threading.Event()
    executor.submit(gate.wait, 60)

    class Closing(Executor):
        def submit(self, *arguments):
            future = executor.submit(*arguments)
            executor.shutdown(wait=False, cancel_futures=True)
            gate.set()
            return future

    with pytest.raises(CancelledError):
        asktell.optimize(himmelblau, BOX, budget=9, executor=Closing(), workers=1)


def test_a_cluster_is_filled(client, tmp_path):
    def f(x):  # returns only once four run together
        (tmp_path / uuid.uuid4().hex).touch()
        deadline = time.monotonic() + 60
        while len(list(tmp_path.iterdir())) < 4:
            assert time.monotonic() < deadline
            time.sleep(0.01)
        return float(x[0])

    optimizer = asktell.optimize(f, BOX, budget=8, seed=1, executor=client)
    assert (optimizer.evaluations, optimizer.failures) == (8, 0)


def test_a_cluster_evaluates_a_noisy_point_afresh(client):
    space = [asktell.Integer(0, 1)]
    optimizer = asktell.optimize(
        lambda x: uuid.uuid4().int / 2**128, space, budget=12, seed=1, noisy=True, executor=client
    )
    assert len(set(optimizer.history.values)) == 12


def test_a_worker_killed_part_way_loses_nothing(client, tmp_path):
    calls, killed, store = tmp_path / "calls", tmp_path / "killed", tmp_path / "a.study"

    def f(x):
        with calls.open("a") as file:
            file.write(".")
        if calls.stat().st_size >= 20:
            try:
                killed.touch(exist_ok=False)
            except FileExistsError:
                pass
            else:
                os.kill(os.getpid(), signal.SIGKILL)
        return float(x @ x)

    asktell.optimize(f, BOX, budget=60, seed=1, executor=client.get_executor(), store=store)
    study = asktell.load(store)
    assert killed.exists()
    assert calls.stat().st_size > 60
    assert (study.evaluations, study.failures, study.pending) == (60, 0, ())
    np.testing.assert_allclose(study.history.values, (study.history.x**2).sum(axis=1))
