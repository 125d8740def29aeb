import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import asktell
import bridge
from bridge import Outcome
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving, sphere, wait_until


def test_the_evaluator_gets_integers_and_its_extras_are_kept():
    def evaluate(id_, params):
        assert (type(params["turns"]), type(params["gap"])) == (int, float)
        return Outcome(params["gap"], constraints=(-1.0,), info={"id": np.int64(id_)})

    space = {"turns": asktell.Integer(1, 9), "gap": (0, 1)}
    optimizer = asktell.create("atlas", space, budget=8, seed=1)
    with serving(optimizer) as server:
        assert bridge.Worker(server.endpoint, evaluate, name="w").run() == 8
    history = optimizer.history
    assert history.constraints.tolist() == [[-1.0]] * 8
    assert [(note.worker, note.info) for note in history.notes.values()] == [
        ("w", {"id": id_}) for id_ in history.ids
    ]


@pytest.mark.parametrize(
    ("f", "reason"),
    [
        (lambda x: 1 / 0, "ZeroDivisionError"),
        (lambda x: sys.exit(3), "sys.exit(3)"),
        (lambda x: None, "no value"),
        (lambda x: np.nan, "nan"),
        (lambda x: x, "one number"),
        (lambda x: "1.5", "one number"),
        (lambda x: x[0] > 0, "one number"),
    ],
)
def test_a_faulty_function_fails_the_evaluation_and_not_the_worker(f, reason):
    optimizer = atlas(budget=2)
    with serving(optimizer) as server:
        assert bridge.work(server.endpoint, f) == 2
    assert optimizer.failures == 2
    assert all(reason in note.error for note in optimizer.history.notes.values())


def test_bad_extras_stop_nothing():
    outcomes = [Outcome(1.0, constraints=(0.0,), info={"f": object()}), Outcome(2.0, None, (0, 0))]
    optimizer = atlas(budget=2)
    with serving(optimizer) as server:
        bridge.work(server.endpoint, lambda x: outcomes.pop(0))
    assert (optimizer.best.value, optimizer.failures) == (1.0, 1)


def test_a_long_evaluation_keeps_its_lease():
    def slow(x):
        time.sleep(2)
        return 1.0

    with serving(atlas(budget=1), lease=0.8) as server, ThreadPoolExecutor(2) as pool:
        workers = [pool.submit(bridge.work, server.endpoint, slow) for _ in range(2)]
        assert sorted(worker.result() for worker in workers) == [0, 1]


def test_a_worker_may_start_before_the_server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor(1) as pool:
        worker = pool.submit(bridge.work, "ipc://socket", sphere, timeout=20)
        time.sleep(0.3)
        with serving(atlas(budget=5), "ipc://socket"):
            assert worker.result() == 5


def test_yesterdays_worker_cannot_poison_todays_study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    started, replaced, today = threading.Event(), threading.Event(), atlas()
    today.ask(1)

    def overnight(x):
        started.set()
        return float(replaced.wait(20))

    with ThreadPoolExecutor(1) as pool:
        with serving(atlas(), "ipc://socket"):
            worker = pool.submit(bridge.work, "ipc://socket", overnight, timeout=20)
            assert started.wait(20)
        with serving(today, "ipc://socket"):
            replaced.set()
            assert worker.exception().code == "wrong_study"
    assert today.evaluations == 0


def test_a_worker_that_was_overtaken_leaves_though_the_server_has_gone():
    optimizer, gone = atlas(budget=1), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        with serving(optimizer, lease=0.6) as server, bare_socket(server.endpoint) as socket:
            worker = pool.submit(
                bridge.work, server.endpoint, lambda x: float(gone.wait(20)), timeout=5
            )
            wait_until(lambda: call(socket, op="status")["pending"])
            call(socket, op="tell", results=[{"id": optimizer.pending[0], "value": 0}])
            time.sleep(1)
        gone.set()
        assert worker.result() == 1


def test_extra_outputs_past_the_limit_are_left_out_and_the_rest_are_kept():
    info = {"a": "x" * 40_000, "b": "x" * 30_000, "field": np.zeros(10**5), "steps": 3}
    optimizer = atlas(budget=1)
    with serving(optimizer) as server:
        bridge.work(server.endpoint, lambda x: Outcome(1.0, info=info))
    assert (optimizer.best.value, list(optimizer.history.notes[0].info)) == (1, ["b", "steps"])


def test_a_worker_around_a_command_does_without_numpy():
    program = (
        "import sys, asktell, bridge.cli, bridge.cli.pool\n"
        "outcome = asktell.core.outcome_of(bridge.Outcome(1, None, (2,), {'a': {3}}))\n"
        "print(outcome.info, 'numpy' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", program]) == b"{'a': [3]} False\n"
