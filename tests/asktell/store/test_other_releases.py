"""State, options and algorithms that this release does not know cost no result and no optimum."""

import json
import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import asktell
from asktell import ResumeWarning
from asktell.algorithms.de.dels import DELS
from asktell.store.checksum import checksum
from asktell.stored import Stored
from asktell.study import resumable
from asktell.study.algorithm import Proposal
from tests.asktell.driving import (
    BOX,
    assert_same_results,
    assert_same_study,
    himmelblau,
    run,
    run_raggedly,
)
from tests.asktell.store.studies import ROOT, sql, study

FIXTURES = ROOT / "tests/fixtures/format-1"
EXPECTED = json.loads((FIXTURES / "expected.json").read_text())
GENERATIONAL = [name for name, cls in asktell.ALGORITHMS.items() if cls.generational]


def rename(path, old, new):
    """Change the snapshot as another release would have written it; returns the new one."""
    with closing(sqlite3.connect(path)) as connection, connection:
        *counts, state = connection.execute("SELECT * FROM snapshot").fetchone()
        assert old in state
        state = state.replace(old, new)
        connection.execute("UPDATE snapshot SET state = ?", [state])
        total = str(checksum(connection, *counts, state))
        connection.execute("UPDATE study SET value = ? WHERE key = 'checksum'", [total])
    return state


def set_fact(path, key, value):
    sql(path, f"UPDATE study SET value = '{json.dumps(value)}' WHERE key = '{key}'")


def set_aside(path):
    return [state for (state,) in sql(path, "SELECT state FROM set_aside")]


@pytest.mark.parametrize("name", [name for name in EXPECTED if not name.startswith("atlas")])
def test_a_released_paper_study_without_its_snapshot_lists_the_same_optima(path, name):
    shutil.copy(FIXTURES / f"{name}.study", path)
    listed = asktell.load(path).optima()
    sql(path, "UPDATE snapshot SET state = x'c1'")
    with pytest.warns(ResumeWarning):
        again = asktell.load(path).optima()
    # The seed no longer gives mmde's path, and its history holds optima that its state had lost.
    assert (again[: len(listed)] if name == "mmde" else again) == listed


@pytest.mark.parametrize("name", GENERATIONAL)
def test_a_generational_method_is_run_again_from_its_seed(path, name):
    def add_some(optimizer, step):
        if step in (0, 9, 10):
            optimizer.add([[step / 2, 1.0], [step / 2, -1.0]], [90.0, None])

    first = asktell.create(name, BOX, seed=3, budget=330)
    run_raggedly(first, between=add_some).save(path)
    rename(path, b"serial", b"cereal")
    with pytest.warns(ResumeWarning):
        again = asktell.load(path)
    assert_same_study(first, again)
    first.budget = again.budget = 400
    assert_same_study(run(first), run(again))


def test_candidates_that_differ_by_rounding_keep_the_path(path, monkeypatch, no_snapshots):
    first = run(study(path, algorithm="dels", population=30, budget=600))
    vary = DELS._vary
    monkeypatch.setattr(DELS, "_vary", lambda *arguments: vary(*arguments) * (1 - 1e-15))
    with pytest.warns(ResumeWarning, match="candidates differ"):
        assert_same_study(first, asktell.load(path))


@pytest.mark.parametrize(
    ("name", "snapshot_at", "budget"), [("dels", 0, 4000), ("ipop-cma-es", 1000, 8000)]
)
def test_a_method_that_has_changed_loses_no_optimum(
    path, monkeypatch, no_snapshots, name, snapshot_at, budget
):
    first = asktell.create(name, BOX, seed=1, budget=budget, store=path)
    with first.transaction():
        run(first, until=snapshot_at).save(path)
        listed = np.array([optimum.x for optimum in run(first).optima(within=1)])
    propose = type(first)._propose
    monkeypatch.setattr(type(first), "_propose", lambda self: Proposal(propose(self).points * 0.99))
    with pytest.warns(ResumeWarning, match="candidates differ"):
        again = asktell.load(path)
    for more in (0, 200):
        again.budget += more
        now = np.array([optimum.x for optimum in run(again).optima()])
        assert len(listed) >= 3
        assert np.linalg.norm(listed[:, None] - now, axis=2).min(axis=1).max() < 0.2


def test_an_unreadable_snapshot_is_kept_however_often_the_study_runs(path):
    run(study(budget=30)).save(path)
    lost = []
    for turn in range(resumable.MOST_SET_ASIDE + 2):
        lost.append(rename(path, b"serial", b"cereal"))
        with pytest.warns(ResumeWarning), study(path, budget=40 + 10 * turn) as optimizer:
            run(optimizer)
        run(study(path)).close()
    assert set_aside(path) == [lost[0], *lost[1 - resumable.MOST_SET_ASIDE :]]
    asktell.load(path).save(path.with_name("copy"))
    assert set_aside(path.with_name("copy")) == set_aside(path)


class Moody(DELS):
    """Keeps a string that it looks up in one of its methods."""

    name = "moody"
    looks_in = None

    def _start_memory(self):
        return "calm"

    def _look(self, method):
        if method == self.looks_in:
            {"calm": 1}[self._state.memory]

    def _propose(self):
        self._look("ask")
        return super()._propose()

    def _absorb(self, key, results):
        self._look("tell")
        super()._absorb(key, results)

    def _candidates(self):
        self._look("optima")
        return super()._candidates()


@pytest.mark.parametrize("generational", [True, False])
@pytest.mark.parametrize("call", ["ask", "tell", "optima"])
def test_state_that_fails_later_is_set_aside_and_the_call_succeeds(
    path, monkeypatch, call, generational
):
    monkeypatch.setattr(Moody, "looks_in", call)
    monkeypatch.setattr(Moody, "generational", generational)
    run(Moody(BOX, seed=1, population=10, budget=30)).save(path)
    old = rename(path, b"calm", b"mild")
    with Moody(BOX, population=10, budget=60, store=path) as optimizer:
        with pytest.warns(ResumeWarning, match="KeyError") as said:
            assert run(optimizer).optima()
        (warning,) = said
        assert warning.filename.startswith(str(ROOT / "tests"))
    assert (optimizer.evaluations, optimizer.pending) == (60, ())
    assert set_aside(path) == [old]
    assert_same_study(optimizer, Moody(BOX, population=10, store=path))


@pytest.mark.parametrize("call", ["ask", "tell", "optima"])
def test_a_fault_of_the_algorithms_own_is_raised(path, monkeypatch, call, recwarn):
    run(Moody(BOX, seed=1, population=10, budget=30)).save(path)
    optimizer = Moody(BOX, population=10, budget=60, store=path)
    monkeypatch.setattr(Moody, "_look", lambda self, method: 1 / (method != call))
    with pytest.raises(ZeroDivisionError):
        run(optimizer).optima()
    monkeypatch.undo()
    assert run(optimizer).evaluations == 60


def test_bad_input_does_not_cost_a_resumed_study_its_state(path):
    run(study(budget=30)).save(path)
    optimizer = asktell.load(path)
    for call in (lambda: optimizer.tell(99, 1.0), lambda: optimizer.optima(within=-1)):
        with pytest.raises(ValueError, match=r"99|within"):
            call()
    assert optimizer._inherited


@pytest.mark.parametrize("unknown", [{"crowd": 3}, {"store": "x"}, {"scale": "wide"}])
def test_an_option_that_this_release_lacks_is_passed_over_and_kept(path, unknown, recwarn):
    first = run(study(algorithm="dels", budget=30))
    first.save(path)
    set_fact(path, "options", {"population": 10, **unknown})
    assert_same_study(first, asktell.load(path))
    with study(path, algorithm="dels", budget=40) as resumed:
        run(resumed)
    assert_same_study(resumed, asktell.load(path, attach=True))
    assert sum(f"release: {next(iter(unknown))}=" in str(w.message) for w in recwarn) >= 1
    ((options,),) = sql(path, "SELECT value FROM study WHERE key = 'options'")
    assert json.loads(options) == {"population": 10, **unknown}
    with pytest.raises(asktell.StoreError, match='option "population" is 10 there'):
        study(path, algorithm="dels", population=11)


def test_a_renamed_option_can_be_given_under_its_new_name(path, recwarn):
    first = run(study(budget=30))
    first.save(path)
    set_fact(path, "options", {"members": 10})
    with study(path, budget=50) as resumed:
        assert_same_study(run(resumed), run(study(budget=50)))
    assert asktell.load(path).options.population == 10


def test_another_algorithm_stands_in_for_one_that_this_release_lacks(path):
    first = run(Moody(BOX, seed=1, population=10, budget=30))
    first.save(path)
    with pytest.warns(ResumeWarning) as said:
        assert_same_results(first, asktell.load(path))
    assert 'algorithm "moody", which this release does not have' in str(said[0].message)
    with pytest.warns(ResumeWarning), asktell.Atlas(BOX, budget=40, store=path) as stand_in:
        run(stand_in, himmelblau)
    with pytest.warns(ResumeWarning, match="snapshot is atlas's"):
        assert_same_results(stand_in, Moody(BOX, population=10, store=path))


def test_no_algorithm_hides_a_method_of_the_driver():
    own = {name for cls in (Stored, resumable.Resumable) for name in vars(cls)}
    own = {name for name in own if not name.startswith(("__", "_abc"))}
    for cls in asktell.ALGORITHMS.values():
        for base in cls.__mro__[: cls.__mro__.index(asktell.Optimizer)]:
            assert not own & vars(base).keys(), base
