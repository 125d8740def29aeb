"""Candidates, history and optima as records for JSON, and as rows for CSV."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from itertools import starmap, zip_longest
from typing import Any, NamedTuple, TextIO

from asktell import Batch, Note, Optimizer, Optimum, Ranges
from bridge.core.optima import finite, to_record
from bridge.sheets.choices import marked, text_cell
from bridge.sheets.headings import EXPLANATIONS, RECORDS, REFUNDED, Headings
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
        ([id_, *_marked(params.values()), *[None] * len(blank)] for id_, _, params in entries),
    )


def optima(names: Sequence[str], found: Sequence[Optimum], ranges: Sequence[Ranges]) -> Table:
    """`ranges` are those of the first few."""
    own = Headings(names)
    records = [to_record(o) | _range_fields(each) for o, each in zip_longest(found, ranges)]
    noisy = any(optimum.uncertainty is not None for optimum in found)
    words = ["value", "converged", *["uncertainty"] * noisy, "id"]
    extras = list(dict.fromkeys(key for optimum in found for key in optimum.info))
    limits = own.constraints(len(found[0].constraints) if found else 0)

    def cells(rank: int, record: Record) -> list[object]:
        pairs = record["ranges"] or dict.fromkeys(names, (None, None))
        facts = map(record.get, EXPLANATIONS)
        return [
            rank,
            *_marked(record["params"].values()),
            *map(record.get, words),
            *record["constraints"],
            *("; ".join(fact) if isinstance(fact, list) else fact for fact in facts),
            *_marked(end for pair in pairs.values() for end in pair),
            *map(record["info"].get, extras),
        ]

    rest = *map(own, EXPLANATIONS), *own.ends(), *(own(f"info.{key}") for key in extras)
    header = [own("rank"), *names, *map(own, words), *limits, *rest]
    return Table(records, header, starmap(cells, enumerate(records, 1)))


def _range_fields(ranges: Ranges | None) -> Record:
    if ranges is None:
        return dict.fromkeys(("ranges", "within", "not_fixed", "not_known"))
    flags = {"not_fixed": ranges.not_fixed, "not_known": ranges.not_known}
    return {"ranges": dict(ranges), "within": ranges.within, **flags}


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
                "value": finite(float(past.values[row])),
                "constraints": finite(past.constraints[row].tolist()),
                **({"residuals": finite(past.residuals[row].tolist())} if width else {}),
                "feasible": bool(past.feasible[row]),
                "added": bool(past.added[row]),
                "error": note.error,
                "worker": note.worker,
                "seconds": note.seconds,
                "asked_at": _time(past.asked_at[row]),
                "told_at": _time(past.told_at[row]),
                **({REFUNDED: bool(past.refunded[row])} if REFUNDED in words else {}),
                "info": finite(note.info or {}),
            }

    def cells(record: Record) -> list[object]:
        return [
            record["id"],
            *_marked(record["params"].values()),
            FAILED if record["value"] is None else record["value"],
            *record["constraints"],
            *record.get("residuals", ()),
            *(record[word] for word in words),
            *map(record["info"].get, extras),
        ]

    results = own("value"), *own.constraints(past.constraints.shape[1]), *own.residuals(width)
    rest = map(own, (*words, *(f"info.{key}" for key in extras)))
    return Table(records(), [own("id"), *space.names, *results, *rest], map(cells, records()))


def _marked(values: Iterable[object]) -> list[object]:
    return [marked(value) if isinstance(value, str) else value for value in values]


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
