"""The tables of a study file. docs/study-file.md describes them."""

import sqlite3
from collections.abc import Collection

from asktell.core.parameters import Parameter, is_text

APPLICATION_ID = int.from_bytes(b"AskT", "big")
FORMAT_VERSION = 2
"""The newest. A study is written in the oldest format that can hold it."""
CHUNK = 20_000
"""Rows a query. Without WAL a reader holds the writer up, so each query is kept short."""
CHUNK_BYTES = 2**24
"""The same for residuals."""
BUSY_SECONDS = 60.0
"""How long to wait for SQLite's own locks, which readers and the writer hold only briefly."""


def coordinate_columns(count: int) -> list[str]:
    """Columns go by position, so that no name of the user's is ever part of a query."""
    return [f"x{position}" for position in range(count)]


def has_table(connection: sqlite3.Connection, name: str) -> bool:
    """An optional table is there only once it has been needed."""
    return bool(connection.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [name]).fetchone())


def creation_script(parameters: Collection[Parameter], version: int) -> str:
    coordinates = ", ".join(
        f"{name} {'TEXT' if is_text(parameter) else 'REAL'} NOT NULL"
        for name, parameter in zip(coordinate_columns(len(parameters)), parameters, strict=True)
    )
    return f"""
        PRAGMA application_id = {APPLICATION_ID};
        PRAGMA user_version = {version};
        CREATE TABLE study (key TEXT PRIMARY KEY, value TEXT NOT NULL);
        CREATE TABLE parameters (
            position INTEGER PRIMARY KEY, name TEXT NOT NULL, kind TEXT NOT NULL,
            low REAL NOT NULL, high REAL NOT NULL{", step REAL, choices TEXT" * (version > 1)});
        CREATE TABLE candidates (
            id INTEGER PRIMARY KEY, added INTEGER NOT NULL, asked_at REAL NOT NULL,
            unit BLOB NOT NULL, {coordinates});
        CREATE TABLE results (
            arrival INTEGER PRIMARY KEY, id INTEGER NOT NULL REFERENCES candidates,
            value REAL, told_at REAL NOT NULL, constraints TEXT,
            error TEXT, info TEXT, worker TEXT, seconds REAL);
        CREATE TABLE journal (
            step INTEGER PRIMARY KEY, call TEXT NOT NULL, wanted INTEGER, budget INTEGER,
            candidates INTEGER NOT NULL, results INTEGER NOT NULL);
        CREATE TABLE snapshot (
            candidates INTEGER NOT NULL, results INTEGER NOT NULL, state BLOB NOT NULL);
    """


SET_ASIDE = """
    CREATE TABLE IF NOT EXISTS set_aside (
        algorithm TEXT NOT NULL, candidates INTEGER NOT NULL, results INTEGER NOT NULL,
        state BLOB NOT NULL, reason TEXT NOT NULL)
"""
"""An optional table, made when the first snapshot is set aside."""

RESIDUALS = """
    CREATE TABLE IF NOT EXISTS residuals (
        id INTEGER PRIMARY KEY REFERENCES candidates, numbers BLOB NOT NULL)
"""
"""An optional table, made for the first result that has residuals."""

MEASURED = """
    CREATE TABLE measured (
        position INTEGER PRIMARY KEY, name TEXT NOT NULL, x TEXT, log INTEGER NOT NULL,
        places BLOB NOT NULL, numbers BLOB NOT NULL, sigmas BLOB NOT NULL)
"""
"""An optional table, with the data of a fit."""

ENQUEUED = """
    CREATE TABLE IF NOT EXISTS enqueued (position INTEGER PRIMARY KEY, x BLOB NOT NULL, id INTEGER)
"""
"""An optional table, made for the first design that is enqueued."""

REFUNDED = """
    CREATE TABLE IF NOT EXISTS refunded (
        id INTEGER PRIMARY KEY REFERENCES candidates, repeat INTEGER)
"""
"""An optional table, made for the first failure that has its budget back."""

EARLIER_SNAPSHOTS = """
    CREATE TABLE IF NOT EXISTS earlier_snapshots (
        candidates INTEGER NOT NULL, results INTEGER NOT NULL, state BLOB NOT NULL,
        journal TEXT NOT NULL, checksum INTEGER NOT NULL)
"""
"""An optional table, there while the snapshot holds recent failures."""
