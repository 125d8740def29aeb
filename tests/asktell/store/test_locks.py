"""There is one writer at a time, whatever becomes of its lock, and no result is overwritten."""

import sqlite3
from contextlib import closing

import pytest

import asktell
from asktell import StoreError
from asktell.store import database, range_locks
from asktell.store.filesystem import beside
from tests.asktell.driving import assert_same_study
from tests.asktell.store.studies import elsewhere, files, in_child, killed, sql, study, tell


def test_a_process_that_reads_its_own_files_keeps_its_locks(path, any_pace):
    def go_on(optimizer):
        files(path.parent)
        client = "import sqlite3, sys; c = sqlite3.connect(sys.argv[1], 0); c.execute(sys.argv[2])"
        assert not elsewhere(client + "; c.close()", path, "SELECT 1 FROM study WHERE 0").stderr
        assert beside(path, "-wal").exists()
        # This is how the first release takes its lock.
        assert "locked" in elsewhere(client, beside(path, ".lock"), "BEGIN EXCLUSIVE").stderr
        tell(optimizer, 10)

    killed(path, 10, go_on)
    assert asktell.load(path).evaluations == 20


def test_a_deleted_lock_lets_no_second_writer_in(path, journal_mode):
    def second_writer():
        for use in (study, study().save):
            with pytest.raises(StoreError, match="another writer"):
                use(path)

    with study(path) as optimizer:
        beside(path, ".lock").unlink()
        assert in_child(second_writer) == 0
        assert_same_study(tell(optimizer), asktell.load(path))


def test_the_lock_of_the_first_release_keeps_a_writer_out(path):
    def writer():
        with pytest.raises(StoreError, match="another writer"):
            study(path)

    with closing(sqlite3.connect(beside(path, ".lock"), isolation_level=None)) as holder:
        holder.execute("BEGIN EXCLUSIVE")
        assert in_child(writer) == 0


def test_without_linuxs_locks_a_result_is_still_never_overwritten(path, monkeypatch):
    monkeypatch.setattr(range_locks, "AVAILABLE", False)
    monkeypatch.setattr(database, "is_local", lambda path: False)
    first = study(path)
    ids = first.ask(2).ids
    with pytest.raises(StoreError, match="another writer"):
        study(path)
    beside(path, ".lock").unlink()
    with study(path) as second:
        second.tell(ids[0], 2.0)
    for id_ in ids:
        with pytest.raises(StoreError, match="another program wrote"):
            first.tell(id_, 1.0)
    assert asktell.load(path).history.values.tolist() == [2.0]
    assert asktell.load(path.with_name("a.rescued-1.study")).history.values.tolist() == [1.0]


def test_a_row_that_a_rival_put_in_the_log_is_not_overwritten(path, fast):
    optimizer = study(path)
    ids = optimizer.ask(2).ids
    sql(path, "INSERT INTO results (arrival, id, value, told_at) VALUES (0, 0, 2.0, 0)")
    for id_ in ids:
        with pytest.raises(StoreError, match="another program wrote"):
            optimizer.tell(id_, 1.0)
    assert sql(path, "SELECT value FROM results") == [(2.0,)]
