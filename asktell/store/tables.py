"""Puts a study's state into the tables, of an open file or of a new one."""

import json
import math
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path

import numpy as np

from asktell.core.arrays import row_bytes
from asktell.core.results import Note
from asktell.core.version import VERSION
from asktell.store.checksum import checksum
from asktell.store.facts import set_facts
from asktell.store.filesystem import beside, create_like
from asktell.store.fit_data import FitData
from asktell.store.observations import write_observations
from asktell.store.parameters import as_cells, write_parameters
from asktell.store.retries import replace_earlier
from asktell.store.schema import CHUNK, MEASURED, RESIDUALS, SET_ASIDE, creation_script
from asktell.store.state import StudyState
from asktell.store.steering import write_steering
from asktell.study.ledger import Ledger
from asktell.study.saved import Call, among

_NO_NOTE = Note()


@contextmanager
def draft_of(file: Path) -> Iterator[Path]:
    """An empty file, to be filled and then moved over `file`. The caller holds the lock."""
    draft = beside(file, ".partial")
    try:
        draft.unlink(missing_ok=True)
        create_like(draft, file)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink(missing_ok=True)


def fill(draft: Path, study: StudyState) -> None:
    """Write a whole study into an empty file."""
    definition = study.definition
    with closing(sqlite3.connect(draft, isolation_level=None)) as connection:
        connection.execute("PRAGMA journal_mode = OFF")
        script = creation_script(definition.parameters.values(), definition.format_version)
        connection.executescript("BEGIN;" + script)
        facts = dict(vars(definition))
        del facts["parameters"], facts["rounding"]
        if not definition.require:
            del facts["require"]
        set_facts(connection, **facts, budget=study.budget)
        write_parameters(connection, definition.parameters)
        append(connection, study.ledger, 0, 0)
        replace_checkpoint(connection, study)
        replace_set_aside(connection, study)
        replace_fit_data(connection, study.fit_data)
        write_steering(connection, study.steering)
        write_observations(connection, study.observations)
        connection.execute("COMMIT")


def replace_checkpoint(connection: sqlite3.Connection, study: StudyState) -> None:
    checkpoint = study.checkpoint
    row = checkpoint.candidates, checkpoint.results, checkpoint.state
    connection.execute("DELETE FROM journal")
    connection.execute("DELETE FROM snapshot")
    connection.execute("INSERT INTO snapshot VALUES (?, ?, ?)", row)
    set_facts(connection, options=study.definition.options, snapshot_of=checkpoint.algorithm)
    if study.definition.rounding is not None:
        set_facts(connection, rounding=study.definition.rounding)
    set_facts(connection, release=VERSION, checksum=checksum(connection, *row))
    extend_journal(connection, checkpoint.journal)
    replace_earlier(connection, checkpoint.earlier)


def extend_journal(connection: sqlite3.Connection, calls: list[Call]) -> None:
    connection.executemany("INSERT INTO journal VALUES (NULL, ?, ?, ?, ?, ?)", calls)


def replace_set_aside(connection: sqlite3.Connection, study: StudyState) -> None:
    if study.set_aside:
        connection.execute(SET_ASIDE)
        connection.execute("DELETE FROM set_aside")
        connection.executemany("INSERT INTO set_aside VALUES (?, ?, ?, ?, ?)", study.set_aside)


def replace_fit_data(connection: sqlite3.Connection, data: FitData | None) -> None:
    connection.execute("DROP TABLE IF EXISTS measured")
    if data:
        connection.execute(MEASURED)
        for position, series in enumerate(data.series):
            columns = series.places, series.values, series.sigmas
            blobs = (np.array(column, "<f8").tobytes() for column in columns)
            row = position, series.name, data.x, data.log, *blobs
            connection.execute(_insert("measured", len(row)), row)


def append(connection: sqlite3.Connection, ledger: Ledger, candidates: int, results: int) -> None:
    """Write the ledger's rows from these counts on. A row that is there is never replaced."""
    if ledger.size - candidates == 1:  # the usual commit, in which array calls would cost most
        row = _candidate_row(ledger, candidates)
        connection.execute(_insert("candidates", len(row)), row)
    else:
        _append_candidates(connection, ledger, candidates)
    if ledger.results - results == 1:
        id_ = ledger.order.item(results)
        told = ledger.values.item(id_), ledger.told_at.item(id_), ledger.constraints[id_].tolist()
        connection.execute(_insert("results", 9), _result_row(ledger, results, id_, *told))
    else:
        _append_results(connection, ledger, results)
    if ledger.residuals and (
        new := among(ledger.residuals, ledger.order[results : ledger.results])
    ):
        connection.execute(RESIDUALS)
        rows = ((id_, row.astype("<f8", copy=False).tobytes()) for id_, row in new.items())
        connection.executemany(_insert("residuals", 2), rows)


@cache
def _insert(table: str, columns: int) -> str:
    return f"INSERT INTO {table} VALUES ({','.join('?' * columns)})"


def _candidate_row(ledger: Ledger, id_: int) -> tuple[object, ...]:
    x, unit = ledger.x[id_], ledger.points[id_].astype("<f8", copy=False).tobytes()
    return (
        id_,
        int(ledger.added.item(id_)),
        ledger.asked_at.item(id_),
        unit,
        *(ledger.space.params(x).values() if ledger.space.choices else x.tolist()),
    )


def _append_candidates(connection: sqlite3.Connection, ledger: Ledger, first: int) -> None:
    for start in range(first, ledger.size, CHUNK):
        rows = slice(start, min(start + CHUNK, ledger.size))
        columns = (
            range(rows.start, rows.stop),
            ledger.added[rows].tolist(),
            ledger.asked_at[rows].tolist(),
            row_bytes(ledger.points[rows].astype("<f8", copy=False)),
            *as_cells(ledger.space, ledger.x[rows].T.tolist()),
        )
        connection.executemany(_insert("candidates", len(columns)), zip(*columns, strict=True))


def _append_results(connection: sqlite3.Connection, ledger: Ledger, first: int) -> None:
    for start in range(first, ledger.results, CHUNK):
        ids = ledger.order[start : min(start + CHUNK, ledger.results)]
        columns = ids, ledger.values[ids], ledger.told_at[ids], ledger.constraints[ids]
        told = enumerate(zip(*(column.tolist() for column in columns), strict=True), start)
        rows = [_result_row(ledger, arrival, *result) for arrival, result in told]
        connection.executemany(_insert("results", 9), rows)


def _result_row(
    ledger: Ledger, arrival: int, id_: int, value: float, told_at: float, limits: list[float]
) -> tuple[object, ...]:
    note = ledger.notes.get(id_, _NO_NOTE)
    constraints = json.dumps(limits) if limits and not math.isnan(limits[0]) else None
    info = None if note.info is None else json.dumps(note.info)
    noted = note.error, info, note.worker, note.seconds
    return arrival, id_, value, told_at, constraints, *noted  # NaN is NULL
