"""Ties a snapshot to its study. Damaged state can decode well, and fail only much later."""

import sqlite3
import zlib

_DEFINITION = "SELECT value FROM study WHERE key IN ('algorithm', 'options') ORDER BY key"


def checksum(connection: sqlite3.Connection, candidates: int, results: int, state: bytes) -> int:
    """CRC-32 of the algorithm, its options and the two counts, a line each, and then `state`."""
    lines = [*(value for (value,) in connection.execute(_DEFINITION)), candidates, results]
    return zlib.crc32(state, zlib.crc32("".join(f"{line}\n" for line in lines).encode()))
