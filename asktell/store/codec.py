"""State records to msgpack and back. Only classes marked `@record` are ever built."""

from dataclasses import MISSING, fields
from typing import Any

import msgpack
import numpy as np

from asktell.core.record import RECORDS, record_name
from asktell.store.renamed import RENAMED
from asktell.store.reshaped import reshape

_PLAIN = (type(None), bool, float, str, bytes)
_NUMERIC_KINDS = "biuf"


def encode(state: Any) -> bytes:
    packed: bytes = msgpack.packb(_flatten(state))
    return packed


def decode(packed: bytes) -> Any:
    """The state that `encode` was given, or a ValueError if today's records do not fit it."""
    try:
        return _build(msgpack.unpackb(packed))
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise ValueError(f"unreadable state ({error!r:.200})") from None


def _flatten(value: Any) -> Any:
    """Plain values as they are; all else as a list that starts with its kind."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    if kind is int:
        return value if -(2**63) <= value < 2**64 else ["int", hex(value)]
    if isinstance(value, np.ndarray | np.generic) and value.dtype.kind in _NUMERIC_KINDS:
        if isinstance(value, np.generic):
            return ["scalar", value.dtype.str, value.tobytes()]
        # Memory order decides the order of sums, and so the last bit of what follows.
        order: Any = "F" if value.flags.f_contiguous and not value.flags.c_contiguous else "C"
        return ["array", value.dtype.str, value.shape, order, value.tobytes(order)]
    if kind in (list, tuple):
        return [kind.__name__, *map(_flatten, value)]
    if kind is dict:
        return ["dict", *([_flatten(key), _flatten(item)] for key, item in value.items())]
    if name := record_name(kind):
        content = {field.name: _flatten(getattr(value, field.name)) for field in fields(value)}
        return ["record", name, content]
    raise TypeError(f"state cannot hold a {kind.__name__}; mark dataclasses with @record")


def _build(flat: Any) -> Any:
    match flat:
        case None | bool() | int() | float() | str() | bytes():
            return flat
        case ["int", str(digits)]:
            return int(digits, 16)
        case ["scalar", str(dtype), bytes(data)]:
            (scalar,) = _numbers(dtype, data)
            return scalar
        case ["array", str(dtype), list(shape), "C" | "F" as order, bytes(data)]:
            return _numbers(dtype, data).reshape(shape, order=order).copy(order)
        case ["list", *items]:
            return [_build(item) for item in items]
        case ["tuple", *items]:
            return tuple(_build(item) for item in items)
        case ["dict", *pairs]:
            return {_build(key): _build(item) for key, item in pairs}
        case ["record", str(name), dict(content)]:
            return _record(name, reshape(name, {k: _build(v) for k, v in content.items()}))
    raise ValueError("unknown kind of value")


def _record(name: str, content: dict[str, Any]) -> Any:
    if (cls := RECORDS.get(RENAMED.get(name, name))) is None:
        raise ValueError(f"no record is called {name}")
    if unknown := content.keys() - {field.name for field in fields(cls)}:
        raise ValueError(f"{name} has no field {min(unknown)}")
    made = object.__new__(cls)
    for field in fields(cls):
        if field.name in content:
            value = content[field.name]
        elif field.default is not MISSING:
            value = field.default
        elif field.default_factory is not MISSING:
            value = field.default_factory()
        else:
            raise ValueError(f"{name} lacks its field {field.name}")
        setattr(made, field.name, value)
    return made


def _numbers(dtype: str, data: bytes) -> np.typing.NDArray[Any]:
    if len(dtype) != 3 or dtype[0] not in "<>|" or dtype[1] not in _NUMERIC_KINDS:
        raise ValueError(f"array of type {dtype}")
    return np.frombuffer(data, dtype)
