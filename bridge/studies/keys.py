"""The keys of study.toml, and the errors for text that does not fit them."""

import re
import tomllib
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

import asktell
from asktell.core import suggest, whole
from asktell.study import Parameter
from bridge.core.decoding import require_utf8
from bridge.simulator import SimulatorSpec

_Model = TypeVar("_Model", bound=BaseModel)


_Count = Annotated[int, BeforeValidator(whole), Field(lt=2**63)]  # so that 1e4 is a budget


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)


class _Range(_Table):
    low: float
    high: float
    log: bool = False
    integer: bool = False
    step: float | None = None


class _Choices(_Table):
    choices: list[Any]
    ordered: bool = False


class File(_Table):
    algorithm: str = "atlas"
    budget: Annotated[_Count, Field(gt=0)] | None = None
    time_limit: Any = None
    target: Any = None
    target_count: Any = 1
    seed: Annotated[_Count, Field(ge=0)] | None = None
    maximize: bool = False
    noisy: bool = False
    loss: str = "squares"
    store: str | None = Field(default=None, min_length=1)
    start_from: str | None = Field(default=None, min_length=1)
    parameters: dict[str, Any] = Field(min_length=1)
    require: Any = None
    start: Any = []
    options: dict[str, Any] = {}
    simulator: dict[str, Any] | None = None
    fit: dict[str, Any] | None = None


def parse(text: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text.replace("\N{NO-BREAK SPACE}", " "))  # as pasted from a page
    except RecursionError:
        raise ValueError("is not valid TOML: it is nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        require_utf8(text)
        raise ValueError(f"is not valid TOML: {error}{_quote_line(text, str(error))}") from None
    if re.search(r"\\udc[89a-f]", repr(table)):  # a byte that is not UTF-8, outside the comments
        require_utf8(text)
    return table


def _quote_line(text: str, complaint: str) -> str:
    if not (place := re.search(r"at line (\d+)", complaint)):
        return ""
    line = text.split("\n")[int(place[1]) - 1].strip()[:120]
    shown = "".join(letter if letter.isprintable() else "?" for letter in line)
    if "\\" in line:
        return f": {shown} (text with a backslash goes in 'single quotes')"
    if re.search(r"= *-?\d+,\d", line):
        return f": {shown} (decimals take a point, and thousands no comma)"
    return f": {shown}"


def parameter(name: str, entry: object) -> Parameter:
    where = f'parameter "{name}": '
    if isinstance(entry, int | float) and not isinstance(entry, bool):
        entry = {"low": entry, "high": entry, "integer": isinstance(entry, int)}
    elif isinstance(entry, dict) and ("choices" in entry or "ordered" in entry):
        if stray := sorted(entry.keys() & _Range.model_fields.keys()):
            raise ValueError(f'{where}"{stray[0]}" cannot go with "choices" or "ordered"')
        listed = validate(_Choices, entry, where)
        return asktell.Choice(listed.choices, listed.ordered)
    elif isinstance(entry, list) and len(entry) == 2 and set(map(type, entry)) != {str}:
        entry = {"low": entry[0], "high": entry[1]}
    elif not isinstance(entry, dict):
        commas = isinstance(entry, list) and len(entry) > 2 and str not in map(type, entry)
        hint = " (decimals take a point)" if commas else ""
        raise ValueError(
            f"{where}must be [low, high], {{ low = ..., high = ... }}, {{ choices = [...] }} "
            f"or one number, got {entry!r:.200}{misplaced(name) or hint}"
        )
    for key in entry.keys() & {"choice", "values", "options"}:
        raise ValueError(f'{where}unknown key "{key}"; did you mean "choices"?')
    span = validate(_Range, entry, where)
    try:
        if not span.integer:
            return asktell.Real(span.low, span.high, log=span.log, step=span.step)
        if not (span.low.is_integer() and span.high.is_integer()):
            raise ValueError(f"an integer needs whole bounds, got {span.low} and {span.high}")
        if span.step not in (None, 1):
            raise ValueError("an integer takes no step; list its values as ordered choices")
        return asktell.Integer(int(span.low), int(span.high), log=span.log)
    except ValueError as error:
        raise ValueError(f"{where}{error}") from None


def validate(model: type[_Model], table: object, where: str = "") -> _Model:
    try:
        return model.model_validate(table)
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the spelling is the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    key = str(error["loc"][0])
    if error["type"] == "extra_forbidden":
        advice = misplaced(key) or f"; {suggest(key, model.model_fields)}"
        raise ValueError(f'{where}unknown key "{key}"{advice}')
    if error["type"] == "missing":
        raise ValueError(f'{where}"{key}" is missing')
    if error["type"] == "too_short":
        raise ValueError(f'{where}"{key}" is empty')
    if error["type"] == "value_error":
        raise ValueError(f"{where}{key}: {error['ctx']['error']}")
    raise ValueError(f"{where}{key}: {error['msg'].lower()}, got {error['input']!r}")


def misplaced(key: str) -> str:
    """In TOML a key belongs to the table above it, which is easy to overlook."""
    if key in File.model_fields:
        return "; it belongs at the top of the file, before any [table]"
    if key in SimulatorSpec.model_fields:
        return "; it belongs under [simulator]"
    return "; it belongs under [fit]" if key in ("data", "sigma", "columns") else ""
