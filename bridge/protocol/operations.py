"""The requests of wire protocol 1, read as leniently as other languages need and no more."""

import math
from itertools import islice
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, Field, ValidationError, model_validator

from asktell.core import MOST_RESIDUALS, whole, why_failed
from bridge.core.fingerprints import LONGEST_NAME, MOST_PARTS
from bridge.core.untrusted import printable
from bridge.protocol import wire
from bridge.protocol.wire import ProtocolError


def _listed(value: object) -> object:
    """MATLAB and R write a one-element array as its element."""
    return value if isinstance(value, list) else [value]


def _text(value: object) -> object:
    return printable(value) if isinstance(value, str | bytes) else value


def _name(value: object) -> object:
    """A rank or a process id is a fair name for a worker."""
    return str(value) if type(value) is int else _text(value)


def _error(value: object) -> object:
    return wire.clip_error(value) if isinstance(value, str | bytes) else value


def _fingerprint(value: object) -> object:
    """What is no map of short texts is dropped, as a result is worth more than its fingerprint."""
    parts = islice(value.items(), MOST_PARTS) if isinstance(value, dict) else ()
    return {
        printable(name)[-LONGEST_NAME:]: printable(digest)[:LONGEST_NAME]
        for name, digest in parts
        if isinstance(name, str | bytes) and isinstance(digest, str | bytes)
    }


# MATLAB and R have no integers to speak of.
Whole = Annotated[int, Field(strict=True, ge=0), BeforeValidator(whole)]
Id = Annotated[Whole, Field(le=wire.MAX_ID)]
Ids = Annotated[
    list[Id], Field(max_length=wire.MAX_BATCH, fail_fast=True), BeforeValidator(_listed)
]
Number = Annotated[float, Field(strict=True)]  # takes an integer, but no boolean or string
Name = Annotated[str, Field(max_length=wire.MAX_NAME), BeforeValidator(_name)]
Constraints = Annotated[
    list[Number | None],
    Field(max_length=wire.MAX_CONSTRAINTS, fail_fast=True),
    BeforeValidator(_listed),
]
Residuals = Annotated[
    list[Number | None], Field(max_length=MOST_RESIDUALS, fail_fast=True), BeforeValidator(_listed)
]


class _Map(BaseModel):
    @model_validator(mode="before")
    @classmethod
    def _drop_blanks(cls, fields: object) -> object:
        """Languages with fixed records send an unset field as null, "" or []."""
        if not isinstance(fields, dict):
            return fields
        kept = {key: value for key, value in fields.items() if value not in (None, "", [])}
        # A blank is meant in these: a failure, and lists with nothing in them.
        meant: dict[str, object] = {"value": None, "ids": [], "results": []}
        return {key: blank for key, blank in meant.items() if key in fields} | kept


class Result(_Map):
    """One evaluation. Once read, it has one of a finite `value`, `residuals` or an `error`."""

    id: Id
    value: Number | None = None
    error: Annotated[str, BeforeValidator(_error)] | None = None
    constraints: Constraints | None = None
    residuals: Residuals | None = None
    info: Annotated[dict[str, Any], BeforeValidator(wire.strict_info)] | None = None
    seconds: Annotated[Number, Field(ge=0, allow_inf_nan=False)] | None = None
    fingerprint: Annotated[dict[str, str], BeforeValidator(_fingerprint)] | None = None

    @model_validator(mode="after")
    def _value_or_error(self) -> Self:
        if self.error is None:
            if not (self.residuals or "value" in self.model_fields_set):
                raise ValueError('needs a "value" or an "error", or "residuals"')
            if self.value is not None and math.isfinite(self.value) and self.residuals:
                raise ValueError('has a "value" and "residuals"; give one of them')
            self.value = None if self.residuals else self.value
            self.error = why_failed(self.value, self.constraints, self.residuals)
        if self.error is not None:
            self.value = self.constraints = self.residuals = None
        return self


class Request(_Map):
    """What any request may carry. Unknown fields are ignored, so that clients can be newer."""

    study: Name | None = None
    worker: Name | None = None


class Hello(Request):
    pass


class Ask(Request):
    n: Annotated[Whole, Field(ge=1, le=wire.MAX_BATCH)] = 1
    ticket: Name | None = None


class Tell(Request):
    results: Annotated[
        list[Result], Field(max_length=wire.MAX_BATCH, fail_fast=True), BeforeValidator(_listed)
    ]
    n: Annotated[Whole, Field(le=wire.MAX_BATCH)] | None = None
    ticket: Name | None = None


class Renew(Request):
    ids: Ids


class Release(Request):
    ids: Ids | None = None


class Status(Request):
    pass


class Optima(Request):
    within: Annotated[Number, Field(ge=0)] | None = None


REQUESTS: dict[str, type[Request]] = {
    kind.__name__.lower(): kind for kind in (Hello, Ask, Tell, Renew, Release, Status, Optima)
}


def parse(body: bytes) -> Request:
    """Read a request, or raise the ProtocolError to answer it with."""
    if len(body) > wire.MAX_MESSAGE:
        raise ProtocolError(
            "too_large", f"the body has {len(body)} bytes; the limit is {wire.MAX_MESSAGE}"
        )
    message = wire.decode(body)
    op = _text(message.get("op"))
    if not isinstance(op, str) or op not in REQUESTS:
        got = repr(op[:40]) if isinstance(op, str) else "no text"
        raise ProtocolError("unknown_op", f'"op" must be one of {", ".join(REQUESTS)}; got {got}')
    try:
        return REQUESTS[op].model_validate(message)
    except ValidationError as error:
        raise _refusal(op, error) from None


def _refusal(op: str, error: ValidationError) -> ProtocolError:
    first = error.errors(include_url=False, include_input=False)[0]
    place = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in first["loc"])
    past_limit = first["type"] in {"too_long", "string_too_long", "less_than_equal"}
    past_limit |= isinstance(first.get("ctx", {}).get("error"), ProtocolError)
    reason = first["msg"].removeprefix("Value error, ")
    return ProtocolError("too_large" if past_limit else "invalid", f"{op}{place}: {reason}")
