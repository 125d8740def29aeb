"""A log or a journal is applied only to the file that it was written for."""

import os
import shutil
import signal
import sqlite3

import pytest

import asktell
from asktell import ResumeWarning
from asktell.store.filesystem import beside
from tests.asktell.driving import assert_same_study, run
from tests.asktell.store.studies import (
    ROOT,
    in_child,
    killed,
    study,
    tell,
)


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
