import warnings

import pytest

import asktell
from asktell.store import database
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
