"""Reads a study file without changing it, also while its writer runs."""

import json
import sqlite3
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.core.conditions import condition_texts
from asktell.core.results import Note
from asktell.core.space import Space
from asktell.store.checksum import checksum
from asktell.store.definition import Definition
from asktell.store.facts import essential_facts, fact_text, read_fact
from asktell.store.fit_data import FitData, Series
from asktell.store.observations import read_observations
from asktell.store.opening import DAMAGE, begin, read
from asktell.store.parameters import as_numbers, read_parameters, read_rounding
from asktell.store.retries import read_earlier, read_refunds
from asktell.store.schema import CHUNK, CHUNK_BYTES, coordinate_columns, has_table
from asktell.store.state import Contents
from asktell.store.steering import Steering, read_limits, read_queue
from asktell.study.queue import Queue
from asktell.study.refunds import Refunds
from asktell.study.saved import Call, Checkpoint, Counts, Results, SetAside, Tables


def read_definition(path: Path) -> Definition:
    return read(path, _definition).value[0]


def read_fit_data(path: Path) -> FitData | None:
    """None also if they are damaged, which opening the study reports."""

    def found(connection: sqlite3.Connection) -> FitData | None:
        with suppress(*DAMAGE):
            return _fit_data(connection, 0)
        return None

    return read(path, found).value


def read_counts(path: Path, alone: bool = False) -> tuple[str, Counts]:
    """A study's id and size; with `alone`, as the file has them without its log."""
    return read(path, counts, alone).value


def read_study(path: Path) -> Contents:
    contents, remarks, stale_log = read(path, _contents)
    return contents._replace(
        remarks=[*remarks, *(f'"{path}" {each}' for each in contents.remarks)], stale_log=stale_log
    )


def counts(connection: sqlite3.Connection) -> tuple[str, Counts]:
    study_id, candidates, results = connection.execute(
        "SELECT (SELECT value FROM study WHERE key = 'study_id'),"
        " (SELECT ifnull(max(rowid) + 1, 0) FROM candidates),"
        " (SELECT ifnull(max(rowid) + 1, 0) FROM results)"
    ).fetchone()
    return str(json.loads(study_id)), (candidates, results)


def _contents(connection: sqlite3.Connection) -> Contents:
    definition, budget = _definition(connection)
    # Both tables only grow, so later transactions see the same rows up to these counts.
    candidates, results = counts(connection)[1]
    damaged = False
    try:
        checkpoint = _checkpoint(connection, definition.algorithm)
    except DAMAGE as error:  # results do not depend on these tables
        fault, damaged = f"its snapshot is damaged: {error}", True
        checkpoint = Checkpoint(definition.algorithm, 0, 0, b"", [], fault)
    if not checkpoint.fault and (
        checkpoint.counts[0] > candidates or checkpoint.counts[1] > results
    ):
        raise ValueError("rows are missing from the end of its tables")
    space = Space(definition.parameters, definition.require, rounding=definition.rounding)
    queue, remarks = Queue(), []
    try:
        queue = read_queue(connection, space, candidates)
    except DAMAGE as error:
        remarks.append(f"is opened without its enqueued designs: {error}")
        damaged = True
    refunds = Refunds()
    try:
        refunds = read_refunds(connection, candidates)
    except DAMAGE as error:
        remarks.append(f"is opened without its record of refunded failures: {error}")
        damaged = True
    steering = Steering(queue, *read_limits(connection), refunds)
    observations = read_observations(connection)
    set_aside: tuple[SetAside, ...] = ()
    with suppress(sqlite3.Error):  # the table is optional
        rows = connection.execute(f"SELECT {', '.join(SetAside._fields)} FROM set_aside")
        set_aside = tuple(SetAside(*row) for row in rows)
    tables = Tables(
        *_candidates(connection, candidates, space),
        *_results(connection, results),
    )
    ids = tables.results.ids
    if len(np.unique(ids)) < len(ids) or ((ids < 0) | (ids >= candidates)).any():
        raise ValueError("its results do not match its candidates")
    if tables.added[np.setdiff1d(np.arange(candidates), ids)].any():
        raise ValueError("an added point has no result")
    data = None
    try:
        data = _fit_data(connection, len(next(iter(tables.results.residuals.values()), ())))
    except DAMAGE as error:  # nor do results depend on this table
        remarks.append(f"is opened without its copy of the measured data: {error}")
        damaged = True
    extras = set_aside, data, steering, observations
    return Contents(definition, budget, tables, checkpoint, *extras, remarks, damaged, None)


def _definition(connection: sqlite3.Connection) -> tuple[Definition, int | None]:
    study = essential_facts(connection)
    definition = Definition(
        study_id=str(study["study_id"]),
        algorithm=str(study["algorithm"]),
        parameters=read_parameters(connection),
        options=dict(study["options"]),
        seed=study["seed"],
        maximize=study["maximize"],
        noisy=study["noisy"],
        loss=study.get("loss", "squares"),
        require=condition_texts(study.get("require")),
        rounding=read_rounding(study.get("rounding")),
    )
    return definition, None if study["budget"] is None else int(study["budget"])


def _checkpoint(connection: sqlite3.Connection, algorithm: str) -> Checkpoint:
    ((candidates, results, state),) = connection.execute(
        "SELECT candidates, results, state FROM snapshot"
    )
    rows = connection.execute(f"SELECT {', '.join(Call._fields)} FROM journal ORDER BY step")
    journal = [Call(*row) for row in rows]
    if (author := read_fact(connection, "snapshot_of")) is not None:
        algorithm = str(author)
    state = state if isinstance(state, bytes) else str(state).encode()
    checkpoint = Checkpoint(algorithm, int(candidates), int(results), state, journal)
    if not all(isinstance(count, int) for count in checkpoint.counts):  # a damaged journal
        return checkpoint._replace(journal=[])
    expected = str(checksum(connection, checkpoint.candidates, checkpoint.results, state))
    if not state or fact_text(connection, "checksum") not in (None, expected):
        return checkpoint._replace(fault="its snapshot does not match its checksum")
    return checkpoint._replace(earlier=read_earlier(connection, checkpoint))


def _resume(connection: sqlite3.Connection) -> None:
    """A large study is read in several transactions, so that its writer is not held up."""
    if not connection.in_transaction:
        begin(connection)


def _chunks(
    connection: sqlite3.Connection, table: str, columns: str, count: int
) -> Iterator[list[tuple[Any, ...]]]:
    """The first `count` rows of a table, a chunk at a time, each as a list of columns."""
    query = f"SELECT {columns} FROM {table} WHERE rowid >= ? AND rowid < ? ORDER BY rowid"
    for start in range(0, count, CHUNK):
        stop = min(start + CHUNK, count)
        _resume(connection)
        rows = connection.execute(query, (start, stop)).fetchall()
        if count > CHUNK:
            connection.rollback()
        if len(rows) != stop - start:
            raise ValueError(f"rows are missing from its table {table}")
        yield list(zip(*rows, strict=True))


def _candidates(
    connection: sqlite3.Connection, count: int, space: Space
) -> tuple[Floats, Points, Mask, Floats]:
    columns = ", ".join(["unit", "added", "asked_at", *coordinate_columns(len(space))])
    units, tables = [], [np.zeros((0, 2 + len(space)))]
    for unit, added, asked_at, *cells in _chunks(connection, "candidates", columns, count):
        units.append(b"".join(unit))
        tables.append(np.array([added, asked_at, *as_numbers(space, cells)], np.float64).T)
    table = np.vstack(tables)
    points = np.frombuffer(b"".join(units), "<f8").reshape(count, space.dimension)
    if not (space.holds(table[:, 2:]).all() and ((points >= 0) & (points <= 1)).all()):
        raise ValueError("a candidate lies outside the bounds")
    if not np.isfinite(table[:, :2]).all():
        raise ValueError("a candidate holds a number that cannot be")
    return table[:, 2:], points, table[:, 0] != 0, table[:, 1]


def _results(connection: sqlite3.Connection, count: int) -> tuple[Results, Floats]:
    columns = "id, value, told_at, constraints, error, info, worker, seconds"
    tables = [np.zeros((0, 3))]
    texts: list[str | None] = []
    notes = {}
    for ids, values, times, text, *noted in _chunks(connection, "results", columns, count):
        tables.append(np.array([ids, values, times], float).T)
        texts.extend(text)
        for id_, error, info, worker, seconds in zip(ids, *noted, strict=True):
            if (error, info, worker, seconds) != (None,) * 4:
                notes[id_] = _note(error, info, worker, seconds)
    table = np.vstack(tables)
    if np.isinf(table).any() or not (np.abs(table[:, [0, 2]]) < 2**53).all():
        raise ValueError("a result holds a number that cannot be")
    given = {row: json.loads(text) for row, text in enumerate(texts) if text is not None}
    constraints = np.full((count, max(map(len, given.values()), default=0)), np.nan)
    if given:
        constraints[list(given)] = list(given.values())
    told = table[:, 0].astype(np.intp)
    return Results(told, table[:, 1], constraints, notes, _residuals(connection, told)), table[:, 2]


def _fit_data(connection: sqlite3.Connection, residual_count: int) -> FitData | None:
    _resume(connection)
    if not has_table(connection, "measured"):
        return None
    rows = connection.execute(
        "SELECT x, log, name, places, numbers, sigmas FROM measured ORDER BY position"
    ).fetchall()
    ((x, log),) = {row[:2] for row in rows}
    series = []
    for _, _, name, *blobs in rows:
        table = np.stack([np.frombuffer(blob, "<f8") for blob in blobs])
        positive = table[1:] if log else table[2]
        if not (table.size and np.isfinite(table).all() and (positive > 0).all()):
            raise ValueError("it holds a number that cannot be")
        series.append(Series(str(name), *table.tolist()))
    data = FitData(None if x is None else str(x), series, bool(log))
    if residual_count not in (0, data.count):
        raise ValueError("it does not match the residuals")
    return data


def _residuals(connection: sqlite3.Connection, ids: Indices) -> dict[int, Floats]:
    _resume(connection)
    if not has_table(connection, "residuals"):
        return {}
    found, size = {}, 0
    for id_ in ids.tolist():
        for (blob,) in connection.execute(
            "SELECT numbers FROM residuals WHERE id = ?", (id_,)
        ).fetchall():
            found[id_], size = np.frombuffer(blob, "<f8"), size + len(blob)
        if size > CHUNK_BYTES:
            begin(connection)
            size = 0
    widths = {len(row) for row in found.values()}
    if len(widths) > 1 or 0 in widths or not all(np.isfinite(row).all() for row in found.values()):
        raise ValueError("a result has residuals that cannot be")
    return found


def _note(error: object, info: Any, worker: object, seconds: object) -> Note:
    info = None if info is None else json.loads(info)
    if not (
        isinstance(error, str | None)
        and isinstance(info, dict | None)
        and isinstance(worker, str | None)
        and isinstance(seconds, float | None)
    ):
        raise ValueError("a result has a note of the wrong type")
    return Note(error, info, worker, seconds)
