"""Candidates, history and optima as records for JSON, and as rows for CSV."""

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from typing import Any, NamedTuple, TextIO

from asktell import Batch, Note, Optimizer, Optimum
from bridge.core.optima import to_record
from bridge.sheets.choices import marked, text_cell
from bridge.sheets.headings import RECORDS, REFUNDED, Headings
from bridge.sheets.numbers import FAILED

Record = dict[str, Any]


class Table(NamedTuple):
    """The same entries in two forms, of which only the one that is written gets built."""

    records: Iterable[Record]
    header: Sequence[str]
    rows: Iterable[Sequence[object]]

    def write_json(self, file: TextIO) -> None:
        file.write("[")
        for index, record in enumerate(self.records):
            file.write(f"{',' if index else ''}\n  {json.dumps(record)}")
        file.write("\n]\n")

    def write_csv(self, file: TextIO, mark: str | None) -> None:
        """With a decimal comma as `mark`, cells are separated by semicolons."""
        writer = csv.writer(file, delimiter=";" if mark == "," else ",", lineterminator="\n")
        writer.writerow(_cell(heading, mark or ".") for heading in self.header)
        writer.writerows([_cell(entry, mark or ".") for entry in row] for row in self.rows)


def candidates(names: Sequence[str], batch: Batch, constraints: int, residuals: int = 0) -> Table:
    """With empty columns for the results."""
    own = Headings(names)
    blank = [*(own.residuals(residuals) or [own("value")]), *own.constraints(constraints)]
    entries = list(zip(batch.ids.tolist(), batch.x.tolist(), batch.params, strict=True))
    return Table(
        ({"id": id_, "x": x, "params": params} for id_, x, params in entries),
        [own("id"), *names, *blank],
        ([id_, *_settings(params), *[None] * len(blank)] for id_, _, params in entries),
    )


def optima(names: Sequence[str], found: Sequence[Optimum]) -> Table:
    own = Headings(names)
    noisy = any(optimum.uncertainty is not None for optimum in found)
    words = ["value", "converged", *["uncertainty"] * noisy]
    records = [to_record(optimum) for optimum in found]
    return Table(
        records,
        [own("rank"), *names, *map(own, words)],
        ([rank, *_settings(r["params"]), *map(r.get, words)] for rank, r in enumerate(records, 1)),
    )


def history(optimizer: Optimizer) -> Table:
    past, space = optimizer.history, optimizer.space
    own, width = Headings(space.names), past.residual_count
    extras = list(dict.fromkeys(key for note in past.notes.values() for key in note.info or ()))
    words = *RECORDS, *[REFUNDED] * bool(optimizer.refunded)

    def records() -> Iterator[Record]:
        for row, id_ in enumerate(past.ids.tolist()):
            note = past.notes.get(id_) or Note()
            yield {
                "id": id_,
                "x": past.x[row].tolist(),
                "params": space.params(past.x[row]),
                "value": _finite(float(past.values[row])),
                "constraints": _finite(past.constraints[row].tolist()),
                **({"residuals": _finite(past.residuals[row].tolist())} if width else {}),
                "feasible": bool(past.feasible[row]),
                "added": bool(past.added[row]),
                "error": note.error,
                "worker": note.worker,
                "seconds": note.seconds,
                "asked_at": _time(past.asked_at[row]),
                "told_at": _time(past.told_at[row]),
                **({REFUNDED: bool(past.refunded[row])} if REFUNDED in words else {}),
                "info": _finite(note.info or {}),
            }

    def cells(record: Record) -> list[object]:
        return [
            record["id"],
            *_settings(record["params"]),
            FAILED if record["value"] is None else record["value"],
            *record["constraints"],
            *record.get("residuals", ()),
            *(record[word] for word in words),
            *map(record["info"].get, extras),
        ]

    results = own("value"), *own.constraints(past.constraints.shape[1]), *own.residuals(width)
    rest = map(own, (*words, *(f"info.{key}" for key in extras)))
    return Table(records(), [own("id"), *space.names, *results, *rest], map(cells, records()))


def _settings(params: Record) -> list[object]:
    return [marked(value) if isinstance(value, str) else value for value in params.values()]


def _finite(entry: Any) -> Any:
    """With None for the numbers that JSON lacks."""
    if isinstance(entry, dict):
        return {key: _finite(item) for key, item in entry.items()}
    if isinstance(entry, list):
        return [_finite(item) for item in entry]
    return None if isinstance(entry, float) and not math.isfinite(entry) else entry


def _time(seconds: float) -> str:
    return datetime.fromtimestamp(seconds, UTC).isoformat(timespec="milliseconds")


def _cell(entry: object, mark: str) -> str:
    if isinstance(entry, float):
        text = repr(entry)
        if text[-4:-3] == "." and "e" not in text:
            text += "0"  # 1.234 could be taken for 1234 with a thousands separator
        return text.replace(".", mark)
    if isinstance(entry, dict | list):
        entry = json.dumps(entry)
    if isinstance(entry, str):
        return text_cell(entry, mark)
    return "" if entry is None else str(entry).lower()
