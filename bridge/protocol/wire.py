"""Wire protocol 1 as bytes: its two encodings, its limits and its error codes."""

import codecs
import json
import logging
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import accumulate
from typing import Any, Literal

import msgpack

from bridge.core.untrusted import printable

log = logging.getLogger(__name__)

PROTOCOL = 1
MAX_MESSAGE = 4 * 2**20  # bytes in a request's body
MAX_BATCH = 10_000  # candidates, results or ids in a request
MAX_CONSTRAINTS = 1_000
MAX_ID = 2**53 - 1  # the last integer that JavaScript and MATLAB hold exactly
MAX_NAME = 200  # characters in a worker's name, a study token or a ticket
MAX_ERROR = 4_000  # characters kept of a simulator's error
MAX_INFO = 64 * 2**10  # bytes in a result's `info`, as JSON
MAX_DEPTH = 16  # levels of nesting in `info`

Message = dict[str, Any]
Code = Literal[
    "malformed", "unknown_op", "invalid", "too_large", "wrong_study", "unknown_id", "storage"
]


class ProtocolError(ValueError):
    """A request that the server refused; `code` says why."""

    def __init__(self, code: Code, message: str) -> None:
        super().__init__(code, message)
        self.code = code
        self.message = message

    def __str__(self) -> str:
        return self.message

    def reply(self) -> Message:
        return {"status": "error", "code": self.code, "message": printable(self.message)}


def is_json(body: bytes) -> bool:
    """No msgpack map starts with a brace, white space or a byte order mark."""
    return body[:64].removeprefix(codecs.BOM_UTF8).lstrip().startswith(b"{")


def encode(message: Message, *, as_json: bool = False) -> bytes:
    return json.dumps(message).encode() if as_json else bytes(msgpack.packb(message))


def decode(body: bytes) -> Message:
    """Read one map in either encoding. Text that is not UTF-8 is kept as far as it can be."""
    try:
        if is_json(body):
            # C programs often send a string's closing NUL, and leave newlines unescaped.
            message = json.loads(body.rstrip(b"\0").decode("utf-8-sig", "replace"), strict=False)
        else:
            message = msgpack.unpackb(body, unicode_errors="replace")
    except (ValueError, RecursionError) as error:
        kind = "JSON" if is_json(body) else "msgpack"
        reason = str(error) or type(error).__name__
        raise ProtocolError("malformed", f"the body is not one {kind} map: {reason}") from None
    if not isinstance(message, dict):
        raise ProtocolError("malformed", f"the body must be a map, got {type(message).__name__}")
    return message


def clip_error(text: str | bytes) -> str:
    """Shorten an error from the middle: its start says what failed and its end says why."""
    text, gap = printable(text), "\n[...]\n"
    if len(text) <= MAX_ERROR:
        return text
    head = MAX_ERROR // 4
    return text[:head] + gap + text[head + len(gap) - MAX_ERROR :]


def fitted_info(info: Mapping[Any, Any]) -> dict[str, Any]:
    """The entries of a sender's `info` that a server will take, the smallest first to get room.

    The rest are left out with a warning, since they are never worth losing the value for.
    """
    with suppress(ValueError):
        return strict_info(info)
    entries: dict[Any, dict[str, Any]] = {}
    for key, value in info.items():
        with suppress(ValueError):
            entries[key] = strict_info({key: value})
    # An entry's braces take as many bytes as the comma and blank that will follow it.
    sizes = {key: len(json.dumps(entry)) for key, entry in entries.items()}
    smallest = sorted(sizes, key=sizes.__getitem__)
    totals = accumulate(sizes[key] for key in smallest)
    kept = {key for key, total in zip(smallest, totals, strict=True) if total <= MAX_INFO}
    log.warning(
        "Left out of a result's info, which holds %d bytes as JSON and %d levels: %.200s",
        MAX_INFO,
        MAX_DEPTH,
        printable(", ".join(str(key) for key in info if key not in kept)),
    )
    return {name: item for key in entries if key in kept for name, item in entries[key].items()}


def strict_info(info: object) -> dict[str, Any]:
    """A result's `info` as strict JSON within the limits, or a ValueError."""
    if not isinstance(info, Mapping):
        raise ValueError(f"must be a map, got {type(info).__name__}")
    plain: dict[str, Any] = _plain(info, MAX_DEPTH, iter(range(MAX_INFO // 2)))
    if (size := len(json.dumps(plain))) > MAX_INFO:
        raise ProtocolError("too_large", f"takes {size} bytes as JSON; the limit is {MAX_INFO}")
    return plain


def _plain(item: object, levels: int, room: Iterator[int]) -> Any:
    """Each item takes two bytes or more, so `room` ends the walk through a huge map early."""
    if next(room, None) is None:
        raise ProtocolError("too_large", f"takes more than {MAX_INFO} bytes as JSON, the limit")
    match item:
        case None | bool():
            return item
        case int():
            return item if -(2**63) <= item < 2**63 else str(item)
        case float():
            return float(item) if math.isfinite(item) else None
        case str() | bytes():
            return printable(item)
        case Mapping() | list() | tuple() if levels == 0:
            raise ProtocolError("too_large", f"is nested more than {MAX_DEPTH} levels deep")
        case Mapping():
            return {
                str(_plain(key, 1, room)): _plain(value, levels - 1, room)
                for key, value in item.items()
            }
        case list() | tuple():
            return [_plain(value, levels - 1, room) for value in item]
    raise ValueError(f"cannot hold a {type(item).__name__}")
