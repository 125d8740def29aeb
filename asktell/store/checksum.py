"""Ties a snapshot to its study. Damaged state can decode well, and fail only much later."""

import sqlite3
import zlib
from collections.abc import Iterable

_DEFINITION = "SELECT value FROM study WHERE key IN ('algorithm', 'options') ORDER BY key"


def checksum(connection: sqlite3.Connection, candidates: int, results: int, state: bytes) -> int:
    """Of the last snapshot, with the algorithm and the options that the file has."""
    definition = (value for (value,) in connection.execute(_DEFINITION))
    return crc([*definition, candidates, results], state)


def crc(lines: Iterable[object], state: bytes) -> int:
    """CRC-32 of the lines, and then of `state`."""
    return zlib.crc32(state, zlib.crc32("".join(f"{line}\n" for line in lines).encode()))
