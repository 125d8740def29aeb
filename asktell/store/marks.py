"""Ties a study file to its write-ahead log, which SQLite would apply to any file of that name.

Each commit that is to be folded into the file gives the study a new random mark. The log also
lists the marks that the file may still have, so a file with another mark is not the log's own.
"""

import sqlite3
from typing import NamedTuple

from asktell.store.facts import read_fact, set_facts


class Marks(NamedTuple):
    recent: list[str | None]
    """The newest is last. None stands for a file that has no mark."""
    continued: bool = False
    """Whether later commits stay in the log. The first of them clears this, so whoever sees it
    is reading the file without its log."""


def read_marks(connection: sqlite3.Connection) -> Marks:
    match read_fact(connection, "log"):
        case [[_, *_] as recent, bool(continued)]:
            return Marks(recent, continued)
    return Marks([None])


def write_marks(connection: sqlite3.Connection, marks: Marks) -> None:
    set_facts(connection, log=marks)
