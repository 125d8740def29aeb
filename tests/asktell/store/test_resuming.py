"""A study file gives back the study that wrote it."""

import shutil
import sqlite3
from contextlib import closing

import numpy as np
import pytest

import asktell
from asktell import Integer, Note, Real
from tests.asktell.driving import assert_same_results, assert_same_study, assert_sound, patchy, run
from tests.asktell.store.studies import ROOT, sql, study


def crash_copy(path):
    """The file of a running writer as a crash would leave it."""
    copy = path.with_name("copy.study")
    with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(copy)) as target:
        source.backup(target)
    return copy


def test_replay_goes_on_bit_for_bit_and_reissues(path, journal_mode, no_snapshots):
    with study(path, budget=300) as first:
        assert sql(path, "PRAGMA journal_mode") == [(journal_mode,)]
        held = run(first, patchy, n=7, until=60).ask(2)
        copy = crash_copy(path)
    assert sql(copy, "SELECT count(*) > 10 FROM journal") == [(1,)]
    with study(copy, seed=None) as resumed, resumed.transaction():
        assert (resumed.study_id, resumed.seed, resumed.budget) == (first.study_id, 1, 300)
        np.testing.assert_array_equal(resumed.ask().ids, held.ids)
        resumed.reissue(held.ids)
        assert_same_study(run(resumed, patchy), run(study(budget=300), patchy))


def test_everything_about_a_result_comes_back(path):
    space = {"c'; DROP --": Real(1e-9, 1, log=True), "größe": Integer(0, 9), "k": (2, 2)}
    with study(path, space, maximize=True, seed=2**100) as first:
        first.ask(10**30)
        first.tell(3, None, notes=[Note("bad \udcff\0", {"a": [1, None]}, "w", np.nan)])
        first.tell([1, 0], [-0.0, 5e-324], [[np.inf, 0], [-1, -2]], notes=[Note(), Note(info={})])
        first.add([1e-3, 4, 2], 1e308, [0, 0])
        copies = [asktell.load(path)]
    for copy in (*copies, asktell.load(path)):
        assert_same_study(first, copy)
        assert (copy.space.parameters, copy.seed) == (first.space.parameters, 2**100)
        np.testing.assert_array_equal(copy.history.asked_at, first.history.asked_at)
        np.testing.assert_array_equal(copy.history.told_at, first.history.told_at)


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE candidates SET x0 = x0 * 0.999999 WHERE id = 25",
        "UPDATE snapshot SET state = x'c1'",
        "UPDATE snapshot SET state = CAST(replace(state, 'serial', 'cereal') AS BLOB)",
        "UPDATE journal SET wanted = 1",
        "DELETE FROM journal",
        "DELETE FROM snapshot",
        "DROP TABLE journal",
    ],
)
def test_a_replay_that_disagrees_warns_once_and_keeps_everything(path, damage, no_snapshots):
    with study(path, budget=150) as first:
        run(first, patchy, n=7, until=60).add([1.0, 1.0], 106.0)
        first.ask(2)
        copy = crash_copy(path)
    sql(copy, damage)
    with pytest.warns(asktell.ResumeWarning, match="copy.study.*keeps all"):
        resumed = study(copy)
    np.testing.assert_array_equal(resumed.history.values, first.history.values)
    assert resumed.pending == first.pending != ()
    assert run(resumed, patchy).evaluations == 150
    assert_same_study(resumed, asktell.load(copy))
    resumed.close()


def test_a_long_study_is_read_in_chunks(path, monkeypatch):
    monkeypatch.setattr("asktell.store.reader.CHUNK", 7)
    optimizer = run(study(budget=50), patchy)
    optimizer.save(path)
    assert_same_study(optimizer, asktell.load(path))


def test_the_budget_is_stored_and_can_be_raised(path):
    with study(path, budget=20) as first:
        run(first).budget = 25
        assert asktell.load(path).budget == 25
    for given, taken in [(None, 25), (40, 40), (5, 20)]:
        with study(path, budget=given) as resumed:
            assert resumed.budget == asktell.load(path).budget == taken


def test_a_loaded_copy_writes_only_if_attached(path):
    study(path, budget=20).close()
    run(asktell.load(path))
    assert asktell.load(path).evaluations == 0
    with asktell.load(path, attach=True) as attached:
        run(attached)
    assert asktell.load(path).evaluations == 20


def test_closing_leaves_one_file_and_a_later_call_takes_it_up_again(path, journal_mode):
    first = run(study(path, budget=50), until=10)
    first.close()
    first.close()
    assert list(path.parent.iterdir()) == [path]
    with study(path) as second:
        run(second, until=20).ask(2)
    with first:
        assert_same_study(run(first), run(study(budget=50)))
    study(seed=1).save(path)
    with pytest.raises(asktell.StoreError, match="replaced by another study"):
        first.ask()


def test_a_format_1_file_opens_whole_and_goes_on(path, recwarn):
    shutil.copy(ROOT / "tests/fixtures/format-1.study", path)
    rows = sql(path, "SELECT id, value, x0, x1, x2 FROM results JOIN candidates USING (id)")
    rows = np.array(sorted(rows), float)
    with asktell.load(path, attach=True) as old:
        history = old.history
        np.testing.assert_array_equal(np.c_[history.ids, history.values, history.x], rows)
        assert (old.name, old.seed, old.budget, old.maximize) == ("delg", 7, 60, True)
        assert old.space.parameters == {
            "gain": Real(-6, 6),
            "c1": Real(1e-9, 1e-7, log=True),
            "turns": Integer(1, 9),
        }
        assert (old.evaluations, old.failures, history.added.sum()) == (21, 1, 1)
        assert (history.constraints.shape, history.feasible.sum()) == ((22, 1), 12)
        assert history.notes == {21: Note("diverged", {"step": 4}, "node-1", 1.5)}
        assert old.best.params == {"gain": 1.0, "c1": 1e-8, "turns": 3}
        assert old.pending == (22, 23)
        run(old, lambda x: -((x[:, 0] - 1) ** 2), constraints=lambda x: x[:, 2] - 6)
    assert old.evaluations == 60
    assert_sound(old)
    assert_same_results(old, asktell.load(path))
    assert {warning.category for warning in recwarn} <= {asktell.ResumeWarning}
