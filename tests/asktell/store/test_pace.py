"""A slow study is whole in its one file, and a fast one says so if its log is missing."""

import sqlite3
from contextlib import closing

import pytest

import asktell
from asktell import ResumeWarning, StoreError
from asktell.store import database, pace
from asktell.store.filesystem import beside
from tests.asktell.driving import assert_same_study, himmelblau
from tests.asktell.store.studies import copied, files, killed, sql, study, tell


def test_a_slow_study_is_whole_in_its_one_file_after_every_call(path, journal_mode):
    with study(path) as optimizer:
        for size in (1, 1, 8, 1):
            batch = optimizer.ask(size)
            assert_same_study(optimizer, copied(path))
            for id_, value in zip(batch.ids, himmelblau(batch.x), strict=True):
                optimizer.tell(id_, value)
                assert_same_study(optimizer, copied(path))
    assert set(files(path.parent)) == {"a.study", "copy.study"}


def test_what_counts_as_slow():
    def slow(times):
        bucket = pace.Pace()
        return [bucket.is_slow(now, has_results) for now in times for has_results in (True, False)]

    assert all(slow([result / 5 for result in range(5000)]))
    assert all(slow([minute * 60 + worker / 1e4 for minute in range(9) for worker in range(64)]))
    rush = [result / 1000 for result in range(5000)]
    assert sum(slow(rush)) < 200
    assert all(slow([*rush, 5.3, 5.6, 5.9])[-6:])
    spurts = [6 + second + result / 1000 for second in range(9) for result in range(100)]
    assert not any(slow([*rush, *spurts])[-1600:])
    assert all(slow([*rush, *spurts, 15, 15.3, 15.6])[-4:])
    assert all(slow([*rush, *spurts, 17])[-2:])


def test_a_slow_disk_does_not_make_a_fast_study_count_as_slow():
    bucket, verdicts = pace.Pace(), []
    for second in range(300):
        verdicts.append(bucket.is_slow(second, has_results=True))
        bucket.finished(second + 0.999)
    assert not any(verdicts[200:])


@pytest.mark.parametrize("patience", [pace.QUIET, 3 * pace.QUIET], ids=["once", "in spurts"])
def test_the_end_of_a_burst_reaches_the_file_by_itself(path, monkeypatch, recwarn, patience):
    monkeypatch.setattr(pace.Pace, "patience", patience)
    monkeypatch.setattr(pace, "BURST", 2)
    with study(path) as optimizer:
        tell(optimizer, 30)
        if thread := optimizer._writer._database._thread:
            thread.join(30)
        assert_same_study(optimizer, copied(path))
    assert not recwarn


def test_a_reader_that_stays_is_left_with_the_file_as_it_was(path, monkeypatch):
    monkeypatch.setattr(database, "READER_SECONDS", 0.01)
    with tell(study(path), 3) as optimizer, closing(sqlite3.connect(path)) as reader:
        reader.execute("BEGIN")
        for _ in range(3):
            assert reader.execute("SELECT count(*) FROM results").fetchall() == [(3,)]
            assert_same_study(tell(optimizer), copied(path))
        reader.close()
        assert_same_study(tell(optimizer), copied(path))
        with pytest.raises(StoreError, match="another writer"):
            study(path)


def test_after_a_kill_a_slow_studys_file_can_be_moved_alone(path):
    killed(path, 60)
    assert asktell.load(path.rename(path.with_name("moved"))).evaluations == 60


def test_a_fast_study_without_its_log_says_so(path, fast):
    killed(path, 30)
    assert asktell.load(path).evaluations == 30
    with pytest.warns(ResumeWarning, match=r"may lack its newest results.*copy\.study-wal"):
        assert copied(path).evaluations < 30
    beside(path, "-wal").unlink()
    with pytest.warns(ResumeWarning, match="may lack"), study(path) as optimizer:
        tell(optimizer)
    assert_same_study(optimizer, asktell.load(path))


def test_a_log_that_an_sql_client_has_folded_is_not_missed(path, fast):
    killed(path, 30)
    sql(path, "SELECT count(*) FROM results")
    assert not beside(path, "-wal").exists()
    assert asktell.load(path).evaluations == 30
