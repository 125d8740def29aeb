"""A damaged study file is refused by name, or opens as a study that goes on."""

import shutil
import sqlite3
import struct
import tempfile
import warnings
from contextlib import closing, suppress
from functools import cache
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import asktell
from asktell.store import database
from asktell.study import resumable
from tests.asktell.store.studies import sql, study

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

ODD = [None, 0, 1, -1, 7, 2**62, 0.5, 1e308, -1e999, b"", b"\xff" * 16, "", "x", "ask", "add"]
ODD += [
    "null",
    "true",
    "-1",
    "0.5",
    "1e999",
    "NaN",
    '"atlas"',
    '"x"',
    "[]",
    "[[1]]",
    "[null]",
    "{}",
]
ODD += ['{"population": 5}', '{"store": 1}', '["a"]', "[1e999]", "9" * 400, "[" * 100_000]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """A file with a row of every kind: results before and after its snapshot, and pending ids."""
    folder = tmp_path_factory.mktemp("sound")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(database, "is_local", lambda path: False)
        patch.setattr(resumable, "SNAPSHOT_GAP", 1e9)
        with study(folder / "live", budget=60) as optimizer:
            for turn in range(4):
                ids = optimizer.ask(4).ids
                notes = [asktell.Note("no", {"a": 1}, "w", 1.0)] * len(ids)
                optimizer.tell(ids, [None, *ids[1:]], [[-1.0]] * len(ids), notes=notes)
                if turn == 1:
                    optimizer.save(folder / "live")
            optimizer.add(optimizer.space.low, 1.0, [0.0])
            optimizer.ask(2)
            return Path(shutil.copy(folder / "live", folder / "sound"))


def check(sound, damage):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", asktell.ResumeWarning)
        path = Path(shutil.copy(sound, folder))
        damage(path)
        try:
            optimizer = asktell.load(path)
        except asktell.StoreError as refusal:
            message = str(refusal)
        else:
            return go_on(optimizer, path.with_name("copy"))
        assert str(path) in message
        return None


def go_on(optimizer, path):
    for note in optimizer.history.notes.values():
        assert all(isinstance(text, str | None) for text in (note.error, note.worker))
        assert isinstance(note.info, dict | None)
    width = optimizer.history.constraints.shape[1]
    optimizer.budget = None
    for _ in range(3):
        batch = optimizer.ask(10)
        optimizer.tell(batch.ids, batch.ids, [[0.0] * width] * len(batch) if width else None)
    assert not optimizer.pending
    optimizer.optima()
    optimizer.save(path)


@cache
def cells(path):
    """One row of each table, and every row of `study`, whose rows differ in kind."""
    found = []
    for (table,) in sql(path, "SELECT name FROM sqlite_master WHERE type = 'table'"):
        rows = [row for (row,) in sql(path, f"SELECT rowid FROM {table}")]
        for _, column, *_ in sql(path, f"PRAGMA table_info({table})"):
            found += [(table, column, row) for row in (rows if table == "study" else rows[-2:])]
    return found


def set_cell(path, table, column, row, value):
    with closing(sqlite3.connect(path)) as database, suppress(sqlite3.IntegrityError), database:
        database.execute("PRAGMA synchronous = OFF")
        database.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (value, row))


@seeded
@given(st.data(), st.sampled_from(ODD))
def test_any_value_in_any_cell(sound, data, value):
    cell = data.draw(st.sampled_from(cells(sound)))
    check(sound, lambda path: set_cell(path, *cell, value))


@seeded
@given(st.randoms(use_true_random=True), st.integers(1, 255))
def test_any_changed_byte(sound, rng, mask):
    content = bytearray(sound.read_bytes())
    content[rng.choice([place for place, byte in enumerate(content) if byte])] ^= mask
    check(sound, lambda path: path.write_bytes(content))


@settings(seeded, max_examples=30)
@given(st.floats(0, 1, exclude_max=True))
def test_any_truncation(sound, share):
    content = sound.read_bytes()
    check(sound, lambda path: path.write_bytes(content[: int(share * len(content))]))


@pytest.mark.parametrize(
    ("table", "column", "value"),
    [
        ("results", "info", "[" * 100_000),
        ("results", "info", "0"),
        ("results", "error", b"\xff"),
        ("results", "told_at", "NaN"),
        ("candidates", "asked_at", "NaN"),
    ],
    ids=["deep info", "info that is no map", "binary text", "told when", "asked when"],
)
def test_a_cell_that_cannot_be_is_refused(sound, path, table, column, value):
    set_cell(shutil.copy(sound, path), table, column, 1, value)
    with pytest.raises(asktell.StoreError, match="damaged"):
        asktell.load(path)


def test_a_damaged_snapshot_that_still_decodes_is_set_aside(path):
    optimizer = study()
    batch = optimizer.ask()
    optimizer.tell(batch.ids, batch.ids + 0.3)
    optimizer.save(path)
    ((state,),) = sql(path, "SELECT state FROM snapshot")
    changed = state.replace(struct.pack("<d", 0.3), struct.pack("<d", -9.0))
    assert changed != state
    set_cell(path, "snapshot", "state", 1, changed)
    with pytest.warns(asktell.ResumeWarning, match="checksum"):
        assert asktell.load(path).optima()[0].value == 0.3
