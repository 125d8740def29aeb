"""The loop in one call, with and without an executor."""

import multiprocessing
import os
import threading
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import asktell
from tests.asktell.driving import BOX, assert_same_study, assert_sound, himmelblau, run


def optimize(f, budget=300, **arguments):
    return asktell.optimize(f, BOX, budget=budget, seed=1, **{"algorithm": "delg", **arguments})


def fragile(x):
    if x[0] < 0:
        raise ArithmeticError("diverged")
    return himmelblau(x)


def fatal(x):
    os._exit(1)


def test_it_is_the_plain_loop_with_or_without_an_executor():
    plain = run(asktell.create("delg", BOX, budget=300, seed=1))
    assert_same_study(optimize(himmelblau), plain)
    with ThreadPoolExecutor(3) as executor:
        assert_same_study(optimize(himmelblau, executor=executor), plain)


def test_atlas_is_the_default_and_keeps_every_worker_busy():
    together = threading.Barrier(4, timeout=20)

    def f(x):
        together.wait()
        return himmelblau(x)

    with ThreadPoolExecutor(4) as executor:
        optimizer = asktell.optimize(f, BOX, budget=100, seed=1, executor=executor)
    assert (optimizer.name, optimizer.evaluations, optimizer.failures) == ("atlas", 100, 0)


@pytest.mark.parametrize("limits", [lambda x: x[0], lambda x: [x[0], -1], lambda x: x - [0, 9]])
def test_f_may_return_constraints_with_its_value(limits):
    def f(x):
        return None if x[1] > 5 else (himmelblau(x), limits(x))

    with ThreadPoolExecutor(2) as pool:
        for executor in (None, pool):
            optimizer = optimize(f, executor=executor)
            history = optimizer.history
            assert (history.feasible == (history.x <= [0, 5]).all(axis=1)).all()
            assert max(optimum.x[0] for optimum in optimizer.optima()) <= 0


def test_an_exception_is_a_failure_with_its_message_kept():
    optimizer = optimize(fragile)
    assert_sound(optimizer)
    errors = [note.error for note in optimizer.history.notes.values()]
    assert 0 < optimizer.failures == errors.count("ArithmeticError: diverged")


@pytest.mark.parametrize(("budget", "spent"), [(300, 20), (5, 5)])
def test_a_function_that_always_raises_shows_its_error_early(tmp_path, budget, spent):
    with pytest.raises(ZeroDivisionError):
        optimize(lambda x: 1 / 0, budget, store=tmp_path / "a.study")
    study = asktell.load(tmp_path / "a.study")
    assert (len(study.history), study.evaluations) == (spent, 0)


def test_ctrl_c_loses_nothing_and_the_same_call_resumes(tmp_path):
    calls = []

    def f(x):
        calls.append(x)
        if len(calls) == 30:
            raise KeyboardInterrupt
        return himmelblau(x)

    with pytest.raises(KeyboardInterrupt):
        optimize(f, 60, store=tmp_path / "a.study")
    assert_same_study(optimize(f, 60, store=tmp_path / "a.study"), optimize(himmelblau, 60))
    assert len(calls) == 61


def test_a_broken_pool_leaves_its_points_pending(tmp_path):
    pool = ProcessPoolExecutor(2, multiprocessing.get_context("fork"))
    with pool, pytest.raises(BrokenExecutor):
        optimize(fatal, executor=pool, store=tmp_path / "a.study")
    study = asktell.load(tmp_path / "a.study")
    assert (study.evaluations, study.pending) == (0, (0, 1))


@pytest.mark.parametrize(
    ("f", "arguments", "message"),
    [
        (himmelblau, {"budget": None}, "needs a budget"),
        (himmelblau, {"workers": 4}, "needs an executor"),
        (himmelblau, {"executor": ThreadPoolExecutor}, "executor must be"),
        (himmelblau, {"constraints": sum}, "have f return"),
        (lambda x: (1.0, 2.0, 3.0), {}, "f must return"),
        ("himmelblau", {}, "must be a function"),
        (lambda x: "1.0", {}, "must be numbers"),
    ],
)
def test_a_wrong_call_is_refused(f, arguments, message):
    with pytest.raises(ValueError, match=message):
        optimize(f, **arguments)
