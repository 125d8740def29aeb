import warnings

import pytest

import asktell
from asktell.store import database, pace
from asktell.study import resumable


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.study"


@pytest.fixture(autouse=True)
def resuming_is_exact():
    with warnings.catch_warnings():
        warnings.simplefilter("error", asktell.ResumeWarning)
        yield


@pytest.fixture(params=["wal", "delete"])
def journal_mode(request, monkeypatch):
    """SQLite's mode on a local disk, and on a network file system."""
    monkeypatch.setattr(database, "is_local", lambda path: request.param == "wal")
    return request.param


@pytest.fixture
def no_snapshots(monkeypatch):
    monkeypatch.setattr(resumable, "SNAPSHOT_GAP", 1e9)


@pytest.fixture
def fast(monkeypatch):
    """Every study counts as fast, and no silence is long enough to end that."""
    monkeypatch.setattr(pace.Pace, "is_slow", lambda *_, **__: False)
    monkeypatch.setattr(database.Database, "_watch_for_silence", lambda self: None)


@pytest.fixture(params=["slow", "fast"])
def any_pace(request):
    if request.param == "fast":
        request.getfixturevalue("fast")
