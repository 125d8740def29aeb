"""What an objective returns is recorded alike by `optimize` and by `bridge.work`."""

import numpy as np
import pytest

import asktell
import bridge
from asktell import Outcome
from tests.asktell.driving import BOX
from tests.asktell.results import GIVEN_INFO, KEPT_INFO, MASKED
from tests.bridge.wire_helpers import atlas, serving


def optimize(f, budget):
    return asktell.optimize(f, BOX, budget=budget, seed=1)


def work(f, budget):
    optimizer = atlas(budget)
    with serving(optimizer) as server:
        bridge.work(server.endpoint, f)
    return optimizer


def history_of(run, answers):
    """Each new point gets the next answer, and a probe the one that its point had."""
    turns = {}
    return run(lambda x: answers[turns.setdefault(tuple(x), len(turns))], len(answers)).history


both = pytest.mark.parametrize("run", [optimize, work])


def test_there_is_one_class_with_the_released_order():
    assert bridge.Outcome is asktell.Outcome
    assert Outcome(1, "a", (2,), {}) == Outcome(value=1, error="a", constraints=(2,), info={})


@both
def test_every_form_of_a_result_is_recorded(run):
    history = history_of(
        run,
        [
            Outcome(np.float32(1), constraints=np.array([-1, np.inf]), info=GIVEN_INFO),
            (np.array([2]), [0, np.array([-2.0])]),
            Outcome(3.0, "diverged", (0, 0), {"step": np.int64(4)}),
            Outcome(error=OSError("full")),
            Outcome(info={"step": 5}),
            (np.inf, None),
            (7, [0, None]),
        ],
    )
    np.testing.assert_equal(history.values, [1, 2, *[np.nan] * 5])
    assert history.constraints[:2].tolist() == [[-1, 1e300], [0, -2]]
    notes = history.notes
    assert [notes[id_].info for id_ in (0, 2, 4)] == [KEPT_INFO, {"step": 4}, {"step": 5}]
    assert [notes[id_].error for id_ in (0, 2, 3)] == [None, "diverged", "OSError: full"]


@both
def test_whatever_is_masked_is_a_failure(run):
    answers = [(1.0, [0, 0])]
    for gap in MASKED.values():
        answers += [gap, Outcome(gap, None, (0, 0)), (1.0, [0, gap]), (1.0, gap)]
    np.testing.assert_equal(history_of(run, answers).values, [1] + [np.nan] * (len(answers) - 1))


@pytest.mark.parametrize(("budget", "spent"), [(300, 20), (5, 5)])
def test_optimize_gives_up_on_errors_as_on_exceptions(tmp_path, budget, spent):
    with pytest.raises(RuntimeError, match=rf"(?s)first {spent} evaluations .*no licence"):
        asktell.optimize(
            lambda x: Outcome(error="no licence"), BOX, budget=budget, store=tmp_path / "a.study"
        )
    assert asktell.load(tmp_path / "a.study").refunded == spent


def test_optimize_goes_on_with_a_function_that_works_at_one_point(tmp_path):
    store = tmp_path / "a.study"
    good = asktell.optimize(lambda x: 1.0, BOX, budget=1, seed=1, store=store).best.x
    optimizer = asktell.optimize(lambda x: 1 / int(all(x == good)), BOX, budget=40, store=store)
    assert optimizer.failures == 39
