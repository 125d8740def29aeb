"""The table `study`, which has a row of JSON for each fact about the study, by key."""

import json
import sqlite3
from typing import Any


def fact_text(connection: sqlite3.Connection, key: str) -> str | None:
    row = connection.execute("SELECT value FROM study WHERE key = ?", [key]).fetchone()
    return row[0] if row else None


def read_fact(connection: sqlite3.Connection, key: str) -> Any:
    """None if the file lacks it."""
    text = fact_text(connection, key)
    return None if text is None else json.loads(text)


def essential_facts(connection: sqlite3.Connection) -> dict[str, Any]:
    """All but the observations, whose damage must not keep a study from opening."""
    rows = connection.execute("SELECT key, value FROM study WHERE key NOT IN ('runs', 'edits')")
    return {key: json.loads(text) for key, text in rows}


def set_fact_text(connection: sqlite3.Connection, key: str, text: str) -> None:
    connection.execute("INSERT OR REPLACE INTO study VALUES (?, ?)", (key, text))


def set_facts(connection: sqlite3.Connection, **facts: object) -> None:
    for key, fact in facts.items():
        set_fact_text(connection, key, json.dumps(fact))
