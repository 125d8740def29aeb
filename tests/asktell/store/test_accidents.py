"""Copies, moves, deletions and readers, during a run or after a kill, lose nothing in silence."""

import os
import shutil
import signal
import sqlite3
import stat
import subprocess
import sys
import tempfile
import time
import traceback
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import asktell
from asktell import ResumeWarning, StoreError
from asktell.store import database, pace, ranges
from asktell.store.filesystem import beside, uri
from tests.asktell.driving import assert_same_results, assert_same_study, himmelblau, run
from tests.asktell.store.studies import ROOT, files, sql, study

NOBODY = 65534


@pytest.fixture
def fast(monkeypatch):
    """Every study counts as fast, and no silence is long enough to end that."""
    monkeypatch.setattr(pace.Pace, "is_slow", lambda *_, **__: False)
    monkeypatch.setattr(database.Database, "_watch_for_silence", lambda self: None)


@pytest.fixture(params=["slow", "fast"])
def any_pace(request):
    if request.param == "fast":
        request.getfixturevalue("fast")


def tell(optimizer, count=1):
    return run(optimizer, n=1, until=optimizer.evaluations + count)


def copied(path):
    return asktell.load(shutil.copy(path, path.with_name("copy.study")))


def in_child(work):
    """The exit code of a forked child that does `work`."""
    if not (child := os.fork()):
        try:
            work()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def killed(path, count, then=lambda optimizer: None, **arguments):
    def work():
        optimizer = tell(study(path, **arguments), count)
        then(optimizer)
        os.kill(os.getpid(), signal.SIGKILL)

    assert in_child(work) == -signal.SIGKILL


def elsewhere(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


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


def test_a_replaced_file_stops_the_next_result_and_all_is_rescued(path, journal_mode, any_pace):
    optimizer = tell(study(path), 5)
    older = shutil.copy(path, path.with_name("t"))
    batch = tell(optimizer, 5).ask(1)
    older.replace(path)
    before = path.read_bytes()
    for call in (lambda: optimizer.tell(batch.ids, [1.0]), optimizer.ask, optimizer.close):
        with pytest.raises(StoreError, match=r"replaced while in use.*a\.rescued-1\.study"):
            call()
    assert path.read_bytes() == before
    rescued = path.with_name("a.rescued-1.study")
    assert asktell.load(rescued).evaluations == 11
    rescued.replace(path)
    with optimizer.transaction():
        pass
    optimizer.close()
    assert_same_study(optimizer, asktell.load(path))
    assert list(files(path.parent)) == ["a.study"]


def test_closing_notices_a_deleted_file_and_save_puts_it_back(path, journal_mode, any_pace):
    optimizer = tell(study(path), 5)
    path.unlink()
    with pytest.raises(StoreError, match=r"moved or deleted.*save\(\)"):
        optimizer.close()
    optimizer.save(path)
    tell(optimizer).close()
    assert_same_study(optimizer, asktell.load(path))
    assert list(files(path.parent)) == ["a.study"]


def test_another_study_copied_over_a_running_one_is_not_written_to(path, journal_mode, any_pace):
    other = run(study(seed=2, budget=40))
    other.save(path.with_name("other"))
    optimizer = tell(study(path), 5)
    shutil.copyfile(path.with_name("other"), path)
    with pytest.raises(StoreError, match="another program wrote"):
        optimizer.ask()
    assert asktell.load(path.with_name("a.rescued-1.study")).evaluations == 5
    del optimizer
    assert_same_study(other, asktell.load(path))


HARMLESS = {
    "log deleted": lambda path: beside(path, "-wal").unlink(),
    "log emptied": lambda path: beside(path, "-wal").write_bytes(b""),
    "index deleted": lambda path: beside(path, "-shm").unlink(),
    "lock deleted": lambda path: beside(path, ".lock").unlink(),
    "touched": lambda path: os.utime(path, (0, 0)),
    "folded by a client": lambda path: sql(path, "PRAGMA wal_checkpoint(TRUNCATE)"),
}


@pytest.mark.parametrize("accident", HARMLESS)
def test_what_destroys_nothing_is_put_right(path, any_pace, accident):
    def go_on(optimizer):
        HARMLESS[accident](path)
        tell(optimizer, 5)
        assert beside(path, ".lock").exists()

    killed(path, 20, go_on)
    assert_same_study(asktell.load(path), tell(study(), 25))


@pytest.mark.parametrize("accident", [*HARMLESS, "folder moved"])
def test_the_quick_check_of_a_quiet_folder_misses_nothing(tmp_path, fast, monkeypatch, accident):
    monkeypatch.setattr(database, "SETTLED_SECONDS", 0.02)
    (folder := tmp_path / "run").mkdir()
    optimizer = study(folder / "a.study")
    time.sleep(0.03)
    watched = tell(optimizer, 3)._writer._database
    assert watched._checked
    assert watched.undisturbed()
    if accident in HARMLESS:
        HARMLESS[accident](folder / "a.study")
    else:
        folder.rename(tmp_path / "moved")
    assert not watched.undisturbed()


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
    monkeypatch.setattr(ranges, "AVAILABLE", False)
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


@pytest.mark.parametrize("seed", [1, 2], ids=["its own", "another study's"])
def test_a_backup_beside_a_stale_log_opens_and_the_log_is_named(path, fast, seed):
    backup = path.with_name("backup")
    with study(path) as optimizer:
        tell(optimizer, 20)
    (optimizer if seed == 1 else tell(study(seed=seed), 20)).save(backup)
    killed(path, 200)
    shutil.copyfile(backup, path)
    with pytest.warns(ResumeWarning, match=r"a\.study-wal. is a stale log"):
        assert_same_study(asktell.load(path), asktell.load(backup))
    with pytest.warns(ResumeWarning, match="stale log"), study(path, seed=seed) as resumed:
        tell(resumed)
    assert asktell.load(path).evaluations == 21
    assert beside(path, "-wal.stale").exists()


def test_a_half_commit_is_rolled_back_unless_its_journal_is_stale(path):
    def die_in_a_commit():
        connection = sqlite3.connect(path)
        connection.execute("PRAGMA cache_size = 1")
        connection.execute("UPDATE candidates SET unit = zeroblob(2000)")
        os.kill(os.getpid(), signal.SIGKILL)

    run(study(budget=20)).save(path.with_name("backup"))
    run(study(budget=400)).save(path)
    assert in_child(die_in_a_commit) == -signal.SIGKILL
    assert asktell.load(path).evaluations == 400
    shutil.copyfile(path.with_name("backup"), path)
    with pytest.warns(ResumeWarning, match="journal. is a stale"), study(path, budget=30) as old:
        assert (old.evaluations, run(old).evaluations) == (20, 30)
    assert asktell.load(path).evaluations == 30


def test_a_stale_log_of_the_first_release_is_named_too(path):
    fixtures = ROOT / "tests/fixtures/format-1"
    shutil.copy(fixtures / "atlas-killed.study-wal", beside(path, "-wal"))
    shutil.copy(fixtures / "degs.study", path)
    with pytest.warns(ResumeWarning, match="stale log"):
        assert asktell.load(path).name == "degs"


def test_a_closed_study_is_not_set_back_to_an_older_copy(path):
    with tell(study(path), 2) as optimizer:
        older = shutil.copy(path, path.with_name("older"))
        tell(optimizer, 2)
    older.replace(path)
    with pytest.raises(StoreError, match="older copy"):
        optimizer.ask()
    optimizer.save(path)
    with tell(optimizer):
        assert asktell.load(path).evaluations == 5


def test_a_killed_study_opens_in_a_read_only_folder(any_pace):
    def as_a_plain_user():
        if os.getuid() == 0:
            os.setuid(NOBODY)
        assert not os.access(path.parent, os.W_OK)
        assert_same_results(asktell.load(path), expected)

    with tempfile.TemporaryDirectory() as folder:  # pytest's own are closed to other users
        path, expected = Path(folder, "a.study"), tell(study(), 20)
        killed(path, 20)
        beside(path, "-shm").unlink()
        for file in path.parent.iterdir():
            file.chmod(0o444)
        path.parent.chmod(0o555)
        assert in_child(as_a_plain_user) == 0


def test_a_unc_path_names_no_host(path):
    assert uri(PureWindowsPath(r"\\server\share\a b"), "x") == "file:////server/share/a%20b?x"
    assert uri(PureWindowsPath(r"C:\runs\a#1"), "x") == "file:///C:/runs/a%231?x"
    study().save(path)
    with closing(sqlite3.connect(uri(Path(f"/{path}"), "mode=ro"), uri=True)) as connection:
        assert connection.execute("SELECT count(*) FROM parameters").fetchall() == [(2,)]


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_files_mode_outlasts_a_save_and_passes_to_the_files_beside_it(path, mode):
    study().save(path)
    path.chmod(mode)
    study().save(path)
    with tell(study(path)) as optimizer:
        modes = {file.name: stat.S_IMODE(file.stat().st_mode) for file in path.parent.iterdir()}
        assert modes == {f"a.study{end}": mode for end in ("", "-wal", "-shm", ".lock")}
        path.unlink()
        with pytest.raises(StoreError):
            optimizer.ask()
        rescued = path.with_name("a.rescued-1.study")
        assert stat.S_IMODE(rescued.stat().st_mode) == mode
        rescued.replace(path)


def test_the_store_needs_none_of_the_calls_that_windows_lacks(path):
    code = """if True:
        import os, sys, asktell.registry  # the libraries load for the true platform
        for name in [name for name in sys.modules if name.startswith("asktell")]:
            del sys.modules[name]
        sys.platform, sys.modules["fcntl"] = "win32", None
        del os.register_at_fork
        import asktell.registry
        asktell.store.database.is_local = lambda path: False
        with asktell.create("dels", [(0, 1)], store=sys.argv[1]) as study:
            study.tell(study.ask(1).ids, [1.0])
    """
    assert not elsewhere(code, path).stderr
    assert asktell.load(path).evaluations == 1
