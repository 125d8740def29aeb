"""Read-only folders, file modes, and what Windows has and lacks."""

import os
import sqlite3
import stat
import tempfile
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

import asktell
from asktell import StoreError
from asktell.store.filesystem import beside, uri
from tests.asktell.driving import assert_same_results
from tests.asktell.store.studies import (
    elsewhere,
    in_child,
    killed,
    study,
    tell,
)

NOBODY = 65534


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
