"""Parameters as rows of a study file's table `parameters`, and their values as its cells."""

import json
import sqlite3
from collections.abc import Mapping
from typing import Any

from asktell.core.parameters import Choice, Integer, Parameter, Real
from asktell.core.rounding import Precision
from asktell.core.space import Space

FORMAT_1_KINDS = "real", "log", "integer"


def kind_of(parameter: Parameter) -> str:
    if isinstance(parameter, Choice):
        return "ordered choice" if parameter.ordered else "choice"
    if isinstance(parameter, Integer):
        return "log integer" if parameter.log else "integer"
    return "step" if parameter.step else "log" if parameter.log else "real"


def write_parameters(connection: sqlite3.Connection, parameters: Mapping[str, Parameter]) -> None:
    for position, (name, p) in enumerate(parameters.items()):
        row: tuple[object, ...] = position, name, kind_of(p), p.low, p.high
        columns = "position, name, kind, low, high"
        if isinstance(p, Choice):
            row, columns = (*row, json.dumps(p.values, ensure_ascii=False)), f"{columns}, choices"
        elif isinstance(p, Real) and p.step:
            row, columns = (*row, p.step), f"{columns}, step"
        marks = ", ".join("?" * len(row))
        connection.execute(f"INSERT INTO parameters ({columns}) VALUES ({marks})", row)


def read_parameters(connection: sqlite3.Connection) -> dict[str, Parameter]:
    rows = connection.execute("SELECT * FROM parameters ORDER BY position")
    columns = [column for column, *_ in rows.description]
    named = (dict(zip(columns, row, strict=True)) for row in rows)
    return Space({row["name"]: _parameter(row) for row in named}).parameters


def _parameter(row: dict[str, Any]) -> Parameter:
    kind, low, high = row["kind"], row["low"], row["high"]
    if kind in ("real", "log"):
        return Real(low, high, kind == "log")
    if kind in ("integer", "log integer"):
        return Integer(low, high, log=kind != "integer")
    if kind in ("choice", "ordered choice"):
        return Choice(json.loads(row["choices"]), kind != "choice")
    if kind == "step":
        return Real(low, high, step=float(row["step"]))
    raise ValueError(f"a parameter is of the unknown kind {kind!r:.40}")


def read_rounding(fact: Any) -> dict[str, Precision] | None:
    """From its JSON, which has [decimals, digits] for each name."""
    if fact is None:
        return None
    rounding = {name: Precision(*pair) for name, pair in dict(fact).items()}
    for pair in rounding.values():
        given = [number for number in pair if number is not None]
        if not given or not all(type(number) is int and 0 <= number < 100 for number in given):
            raise ValueError(f"no format rounds to {list(pair)!r:.80}")
    return rounding


def as_cells(space: Space, columns: list[list[Any]]) -> list[list[Any]]:
    """The columns of `x`, with strings in place of their indices."""
    for name, choice in space.choices.items():
        if choice.is_text:
            position = space.names.index(name)
            columns[position] = [choice.by_number[index] for index in columns[position]]
    return columns


def as_numbers(space: Space, columns: list[Any]) -> list[Any]:
    """The inverse of `as_cells`, with None for a string that is no choice."""
    for name, choice in space.choices.items():
        if choice.is_text:
            position = space.names.index(name)
            columns[position] = [choice.numbers.get(text) for text in columns[position]]
    return columns
