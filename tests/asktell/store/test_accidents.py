"""Copies, moves and deletions of a study's files lose nothing in silence."""

import os
import shutil
import time

import pytest

import asktell
from asktell import StoreError
from asktell.store import database
from asktell.store.filesystem import beside
from tests.asktell.driving import assert_same_study, run
from tests.asktell.store.studies import (
    files,
    killed,
    sql,
    study,
    tell,
)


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
