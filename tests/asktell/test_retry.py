"""`retry`: failures get their budget back, stay in history, and leave no mark on the search."""

import sqlite3
from contextlib import closing, nullcontext

import numpy as np
import pytest

import asktell
from asktell.study import resumable
from tests.asktell.driving import BOX, assert_same_study, himmelblau, patchy, run, run_raggedly


def fail(optimizer, count):
    """One at a time. Returns their points."""
    points = []
    for _ in range(count):
        batch = optimizer.ask(1)
        optimizer.tell(batch.ids, [None])
        points += batch.x.tolist()
    return points


def counted_points(optimizer):
    history = optimizer.history
    return sorted(history.x[~history.refunded].tolist())


def test_the_points_go_out_again_under_new_ids_and_history_keeps_the_failures():
    optimizer = run(asktell.Atlas(BOX, budget=12, seed=1), n=1, until=9)
    points = fail(optimizer, 3)
    assert (optimizer.done, optimizer.retry(), optimizer.retry()) == (True, 3, 0)
    counts = optimizer.evaluations, optimizer.failures, optimizer.refunded, optimizer.queued
    assert (optimizer.done, optimizer.pending, counts) == (False, (), (9, 0, 3, 3))
    batch = optimizer.ask(5)
    assert (batch.ids.tolist(), batch.x.tolist()) == ([12, 13, 14], points)
    optimizer.tell(batch.ids, [1.0, None, 2.0])
    assert (optimizer.done, optimizer.evaluations, optimizer.failures) == (True, 12, 1)
    history = optimizer.history
    assert np.flatnonzero(history.refunded).tolist() == [9, 10, 11]
    assert np.flatnonzero(np.isnan(history.values)).tolist() == [9, 10, 11, 13]


def test_only_the_chosen_failures_are_retried_and_any_other_id_is_refused():
    optimizer = asktell.Atlas(BOX, budget=20, seed=1)
    batch = optimizer.ask(4)
    optimizer.tell([0, 1, 2], [None, None, 1.0])
    optimizer.add([0, 0], [None])
    for id_, reason in [(2, "did not fail"), (3, "is pending"), (4, "was added"), (9, "unknown")]:
        with pytest.raises(ValueError, match=reason):
            optimizer.retry([0, id_])
    assert (optimizer.retry(1), optimizer.failures) == (1, 1)
    assert optimizer.ask(1).x.tolist() == [batch.x[1].tolist()]
    optimizer.add(batch.x[0], [5.0])
    assert optimizer.retry() == 0


@pytest.mark.parametrize("retried_first", [False, True])
def test_new_points_mend_a_study_that_a_long_outage_has_misled(tmp_path, retried_first):
    with asktell.Atlas(BOX, budget=150, seed=1, store=tmp_path / "a.study") as optimizer:
        run(optimizer, n=1, until=30).enqueue([1.0, 1.0])
        own, *blind = fail(optimizer, 120)
        if retried_first:
            optimizer.retry()
        assert (optimizer.retry(new_points=True), optimizer.queued) == (120 - retried_first, 1)
    mended = run(asktell.load(tmp_path / "a.study"), n=1)
    assert (own in counted_points(mended), blind[-1] in counted_points(mended)) == (True, False)
    assert (mended.evaluations, len(mended.optima(within=1e-3))) == (150, 4)


@pytest.mark.parametrize("name", ["atlas", "delg", "ipop-cma-es"])
def test_a_search_whose_every_failure_is_retried_at_once_takes_an_unbroken_path(name):
    def study():
        return asktell.create(name, BOX, budget=50, seed=1)

    optimizer, rng = study(), np.random.default_rng(0)
    while not optimizer.done:
        if rng.random() < 0.2:
            fail(optimizer, 1)
            optimizer.retry()
        run(optimizer, n=1, until=optimizer.evaluations + 1)
    whole = run(study(), n=1)
    assert optimizer.refunded > 3
    assert counted_points(optimizer) == counted_points(whole)
    assert optimizer.optima() == whole.optima()


@pytest.mark.parametrize("name", ["atlas", "dels"])
def test_neither_snapshots_nor_resumes_change_what_follows_a_retry(name, tmp_path, monkeypatch):
    def drive(store):
        def between(optimizer, step):
            if step % 3 == 2:
                optimizer.retry(optimizer.history.ids[np.isnan(optimizer.history.values)][-2:])
            if store:
                optimizer.close()
                return asktell.load(store, reissue=False, attach=True)
            return None

        optimizer = asktell.create(name, BOX, budget=45, seed=2, store=store)
        with run_raggedly(optimizer, patchy, between=between) as finished:
            return finished

    monkeypatch.setattr(resumable, "SNAPSHOT_GAP", 1e9)
    in_memory = drive(None)
    monkeypatch.setattr(resumable, "SNAPSHOT_GAP", 0.0)
    monkeypatch.setattr(resumable, "SNAPSHOT_SHARE", 1e9)
    assert in_memory.refunded
    assert_same_study(drive(tmp_path / "a.study"), in_memory)


def grid(store=None):
    return asktell.Atlas([asktell.Integer(-5, 4)] * 2, seed=1, store=store, surrogates=False)


@pytest.fixture(scope="module")
def spoilt(tmp_path_factory):
    """The bytes of a study whose 10 by 10 space was used up while nothing worked."""
    store = tmp_path_factory.mktemp("spoilt") / "a.study"
    optimizer = run(run(grid(), n=1, until=20), lambda x: [None] * len(x), n=20)
    assert "every point" in optimizer.stop_reason
    optimizer.save(store)
    return store.read_bytes()


@pytest.mark.parametrize("table", [None, "earlier_snapshots", "snapshot"])
def test_a_used_up_space_is_mended_whatever_its_file_still_has(tmp_path, spoilt, table):
    store = tmp_path / "a.study"
    store.write_bytes(spoilt)
    if table:  # as a file of release 0.1.0, or a damaged one
        with closing(sqlite3.connect(store)) as connection, connection:
            connection.execute(f"UPDATE {table} SET state = x'c1'")
    with pytest.warns(asktell.ResumeWarning) if table == "snapshot" else nullcontext():
        optimizer = asktell.load(store, attach=True)
    with optimizer:
        assert (optimizer.retry(), optimizer.done) == (80, False)
    mended = run(asktell.load(store))
    assert (mended.evaluations, mended.failures) == (100, 0)
    assert {tuple(o.x) for o in mended.optima()} == {(3, 2), (-3, 3), (-4, -3), (4, -2)}


def test_ctrl_c_inside_retry_undoes_it(monkeypatch):
    optimizer, twin = (run(asktell.Atlas(BOX, budget=30, seed=1), n=1, until=15) for _ in "ab")
    assert fail(optimizer, 3) == fail(twin, 3)
    monkeypatch.setattr(optimizer, "_try_snapshot", interrupt)
    with pytest.raises(KeyboardInterrupt):
        optimizer.retry()
    monkeypatch.undo()
    assert (optimizer.failures, optimizer.retry(), twin.retry()) == (3, 3, 3)
    assert_same_study(run(optimizer), run(twin))


def interrupt():
    raise KeyboardInterrupt


def test_refunded_failures_are_not_carried_into_another_study():
    optimizer = run(asktell.Atlas(BOX, budget=12, seed=1), himmelblau, n=1, until=9)
    fail(optimizer, 2)
    optimizer.retry(9)
    other = asktell.Atlas(BOX)
    with pytest.warns(UserWarning, match="left out 1 failed and refunded"):
        other.add_from(optimizer)
    assert len(other.history) == 10


def test_a_damaged_record_of_refunds_costs_no_result(tmp_path, spoilt):
    (tmp_path / "a.study").write_bytes(spoilt)
    with asktell.load(tmp_path / "a.study", attach=True) as optimizer:
        optimizer.retry()
    with closing(sqlite3.connect(tmp_path / "a.study")) as connection, connection:
        connection.execute("UPDATE refunded SET repeat = 1000")
    with pytest.warns(asktell.ResumeWarning, match="refunded failures"):
        assert asktell.load(tmp_path / "a.study").retry() == 80
