"""`optimize` with a function that stops working, or never has."""

from concurrent.futures import ThreadPoolExecutor

import pytest

import asktell
from tests.asktell.driving import BOX, assert_same_study, himmelblau
from tests.asktell.test_retry import counted_points


class Licensed:
    """Works for `runs` calls, and is interrupted in the call `ctrl_c`."""

    def __init__(self, runs, ctrl_c=None):
        self.runs, self.ctrl_c, self.calls = runs, ctrl_c, 0

    def __call__(self, x):
        self.calls += 1
        if self.calls == self.ctrl_c:
            raise KeyboardInterrupt
        if self.calls > self.runs:
            raise OSError("no licence")
        return himmelblau(x)


def optimize(f, store=None, budget=60, **arguments):
    quick = {} if "algorithm" in arguments else {"surrogates": False}
    return asktell.optimize(f, BOX, budget=budget, seed=1, store=store, **quick, **arguments)


def stopped(f, *arguments, match="(?s)is down.*no licence", **more):
    with pytest.warns(UserWarning, match=match) as warned:
        optimizer = optimize(f, *arguments, **more)
    assert warned[0].filename == __file__
    return optimizer


@pytest.mark.parametrize("runs", [30, 39, 59])
def test_after_an_outage_a_generational_method_has_taken_its_unbroken_path(tmp_path, runs):
    f, store, method = Licensed(runs), tmp_path / "a.study", {"algorithm": "delg", "population": 10}
    early = stopped(f, store, **method)
    assert (early.stop_reason, early.done) == ("the simulator is down", False)
    assert (early.evaluations, early.failures, f.calls) == (runs, 0, runs + 10)
    mended, whole = optimize(himmelblau, store, **method), optimize(himmelblau, **method)
    assert counted_points(mended) == counted_points(whole)
    assert (mended.optima(), mended.stop_reason) == (whole.optima(), "the budget is spent")


def test_an_outage_is_noticed_on_an_executor_and_at_the_start_of_a_resume(tmp_path):
    for runs in (30, 0):
        f = Licensed(runs)
        with ThreadPoolExecutor(4) as executor:
            early = stopped(f, tmp_path / "a.study", executor=executor)
        assert (early.evaluations, early.failures, early.pending) == (30, 0, ())
        assert f.calls <= runs + 10 + 2 * 4


@pytest.mark.parametrize(("runs", "ctrl_c"), [(20, 26), (29, 32)])
def test_a_stop_while_failures_are_in_doubt_changes_nothing(tmp_path, runs, ctrl_c):
    with pytest.raises(KeyboardInterrupt):
        optimize(Licensed(runs, ctrl_c), tmp_path / "a.study", 30)
    stopped(Licensed(0), tmp_path / "a.study", 30)
    stopped(Licensed(runs), tmp_path / "b.study", 30)
    assert_same_study(*(optimize(himmelblau, tmp_path / f"{n}.study", 30) for n in "ab"))


def test_a_bad_region_costs_a_probe_and_leaves_the_path_as_it_was():
    calls = []

    def f(x):
        calls.append(x)
        return None if len({tuple(each) for each in calls}) in range(31, 35) else himmelblau(x)

    def probed(x):
        return himmelblau(x) if any((x == each).all() for each in calls[:30]) else f(x)

    optimizer, plain = optimize(probed), asktell.Atlas(BOX, budget=60, seed=1, surrogates=False)
    calls.clear()
    while not plain.done:
        batch = plain.ask()
        plain.tell(batch.ids, [f(x) for x in batch.x])
    assert (optimizer.failures, optimizer.refunded) == (4, 0)
    assert_same_study(optimizer, plain)


def test_a_function_that_only_gives_none_stops_early_and_is_tried_elsewhere_in_time(tmp_path):
    def attempt():
        calls = []
        store, start = tmp_path / "a.study", {"starts": [[1.0, 1.0]], "time_limit": 1e6}
        early = stopped(lambda x: calls.append(tuple(x)), store, 300, match="first 32", **start)
        assert (early.stop_reason, early.evaluations) == ("the first evaluations all failed", 0)
        return calls

    first, second, third = attempt(), attempt(), attempt()
    assert (len(first), len(third), set(first)) == (32, 32, set(second))
    assert set(first) & set(third) == {(1.0, 1.0)}
