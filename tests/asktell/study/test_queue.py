import copy
import itertools
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import asktell
from tests.asktell.driving import BOX, assert_same_study, himmelblau, run
from tests.asktell.test_interrupts import CHANGE_STATE, interrupted

pytestmark = pytest.mark.filterwarnings("error::asktell.ResumeWarning")

DESIGNS = [[3.1, 2.0], [0.1, -0.7], [-5.3, 4.4]]
MIXED = {
    "width": (2, 4),
    "c": asktell.Real(1e-3, 10, log=True),
    "turns": asktell.Integer(1, 9),
    "stock": asktell.Choice([10, 22, 47], ordered=True),
    "metal": asktell.Choice([7, 5, 3]),
    "load": (0.5, 0.5),
}


def change(path, statement):
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(statement)


def test_what_a_design_leaves_out_takes_the_middle_of_its_range():
    optimizer = asktell.Atlas(MIXED)
    optimizer.enqueue({})
    optimizer.enqueue([{"turns": 2}, [4, 1, 1, 10, 3, 0.5]])
    optimizer.enqueue({"width": np.array([2.1, 2.2])})
    middle = {"width": 3, "c": 0.1, "turns": 5, "stock": 22, "metal": 7, "load": 0.5}
    assert optimizer.ask().params == [
        middle,
        middle | {"turns": 2},
        dict(zip(MIXED, [4, 1, 1, 10, 3, 0.5], strict=True)),
        middle | {"width": 2.1},
        middle | {"width": 2.2},
    ]


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ([{"x0": 1}, {"x1": 7}], 'row 1: parameter "x1" is 7'),
        ([{"x0": 1}, {"xx1": 1}], 'unknown parameter "xx1"; did you mean "x1"'),
        ([[1, 2, 3]], "2 columns"),
        ([[1, 2], [np.nan, 0]], 'parameter "x0" is nan'),
        ({"x0": [1, 2], "x1": [1]}, "one length"),
        ({"x0": [1, 2], "x1": {1, 2}}, "in order, got a set"),
        ({"x0": "wide"}, "wide"),
        (None, "columns"),
    ],
)
def test_one_bad_design_queues_nothing_and_creates_no_file(bad, message, tmp_path):
    optimizer = asktell.Atlas(BOX)
    with pytest.raises(ValueError, match=message):
        optimizer.enqueue(bad)
    assert optimizer.queued == 0
    if bad is not None:
        with pytest.raises(ValueError, match=message):
            asktell.Atlas(BOX, starts=bad, store=tmp_path / "a.study")
        assert list(tmp_path.iterdir()) == []


def test_a_design_that_is_known_pending_or_queued_is_evaluated_once():
    optimizer = asktell.Atlas(BOX, seed=1)
    out = optimizer.ask(2)
    optimizer.tell(out.ids[0], 1.0)
    optimizer.enqueue([*out.x, *DESIGNS, DESIGNS[0]])
    optimizer.enqueue(DESIGNS[2])
    optimizer.add(DESIGNS[1], 5.0)
    assert optimizer.queued == 2
    assert optimizer.ask().x.tolist() == [DESIGNS[0], DESIGNS[2]]
    assert optimizer.queued == 0


@pytest.mark.parametrize("noisy", [False, True])
def test_a_resume_has_only_the_starts_that_are_new(noisy, tmp_path):
    def resumed(budget, starts):
        arguments = {"noisy": noisy, "store": tmp_path / "a.study", "seed": 1}
        return asktell.optimize(himmelblau, BOX, budget=budget, starts=starts, **arguments)

    resumed(4, [DESIGNS[0]] * 2)
    x = resumed(8, [DESIGNS[1], *[DESIGNS[0]] * 2]).history.x.tolist()
    assert (x[0], x[4], x.count(DESIGNS[0])) == (DESIGNS[0], DESIGNS[1], 1 + noisy)


def test_designs_beyond_the_budget_wait_for_more():
    optimizer = run(asktell.Atlas(BOX, budget=2, starts=DESIGNS))
    assert (optimizer.evaluations, optimizer.queued) == (2, 1)
    optimizer.budget = 3
    assert run(copy.deepcopy(optimizer)).history.x.tolist() == DESIGNS


def test_the_algorithm_adopts_the_results_and_knows_which_were_enqueued():
    seen = []

    class Watched(asktell.Atlas):
        def _adopt(self, results):
            seen.append((results.ids.tolist(), results.enqueued.tolist(), self._study.enqueued_out))
            super()._adopt(results)

    optimizer = Watched(BOX, starts=DESIGNS)
    optimizer.add([1, 1], 3.0)
    optimizer.tell(optimizer.ask().ids[0], 2.0)
    assert len(optimizer.ask(4)) == 4
    assert seen == [([0, 1], [False, True], 2)]


@pytest.mark.parametrize("name", ["atlas", "dels"])
def test_a_copy_of_the_file_after_any_call_goes_on_exactly(name, tmp_path):
    path, copies = tmp_path / "a.study", []
    calls = [
        lambda study: study.enqueue(DESIGNS),
        lambda study: study.ask(2),
        lambda study: study.tell(study.pending[::-1], [5.0, 6.0]),
        lambda study: study.ask(3),
        lambda study: study.enqueue([1, 1]),
        lambda study: study.tell(study.pending, himmelblau(study.candidates(study.pending).x)),
    ]
    with asktell.create(name, BOX, budget=30, seed=1, store=path) as optimizer:
        for number, call in enumerate(calls):
            call(optimizer)
            copies.append(asktell.load(shutil.copy(path, tmp_path / f"{number}"), reissue=False))
        run(optimizer)
    for number, resumed in enumerate(copies):
        for call in calls[number + 1 :]:
            call(resumed)
        assert_same_study(run(resumed), optimizer)


def test_the_queue_outlives_a_lost_snapshot_and_a_generational_path_is_found_again(tmp_path):
    path = tmp_path / "a.study"
    optimizer = run(asktell.DELS(BOX, budget=60, seed=1, population=8, starts=DESIGNS[0]), until=9)
    run(optimizer, n=1, until=20).enqueue(DESIGNS[1:])
    run(optimizer, n=1, until=21).save(path)
    change(path, "UPDATE snapshot SET state = x'00'")
    with pytest.warns(asktell.ResumeWarning):
        resumed = asktell.load(path)
    assert resumed.queued == 1
    assert_same_study(run(resumed), run(optimizer))


@pytest.mark.parametrize(
    "damage", ["x = x'00'", "x = 'text'", "id = 99", "position = position + 9"]
)
def test_a_damaged_queue_costs_no_result(damage, tmp_path):
    path = tmp_path / "a.study"
    run(asktell.Atlas(BOX, budget=5, starts=DESIGNS, store=path)).close()
    change(path, f"UPDATE enqueued SET {damage}")
    with pytest.warns(asktell.ResumeWarning, match="without its enqueued designs"):
        assert asktell.load(path).evaluations == 5


def test_ctrl_c_at_any_line_of_an_ask_neither_loses_nor_repeats_a_design():
    for line in itertools.count():
        optimizer = asktell.DELS(BOX, budget=4, seed=1, population=4, starts=DESIGNS)
        if not interrupted(optimizer.ask, line, CHANGE_STATE | {"queue.py"}):
            break
        if optimizer.pending:  # the last lines return a batch that the caller then loses
            optimizer.reissue(optimizer.pending)
        assert run(optimizer).history.x[:3].tolist() == DESIGNS
    assert line > 30
