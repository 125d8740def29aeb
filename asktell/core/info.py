"""A result's extra outputs as JSON can hold them. Nothing is refused: they never cost a result."""

from collections import deque
from collections.abc import Mapping, Set, ValuesView
from dataclasses import fields, is_dataclass
from typing import Any

from asktell.core.numbers import builtin

MOST_DEPTH = 100
"""Deeper nesting is cut off, well short of what would stop Python's JSON module."""
MOST_BITS = 10_000
"""Python refuses to write an integer of much more than this in decimal."""


def plain_info(info: object) -> dict[Any, Any] | None:
    """`info` as a dict of lists, dicts, text and numbers; anything but a dict goes under "info".

    Arrays and sets become lists, tables and dataclasses become dicts, and other objects text.
    """
    if info is None:
        return None
    plain = _plain(info, ())
    return plain if isinstance(plain, dict) else {"info": plain}


def as_text(item: object) -> str:
    """An error or a name as text, whatever it was given as."""
    if type(item) is str:
        return item
    if isinstance(item, bytes | bytearray):
        return item.decode(errors="replace")
    try:
        return f"{type(item).__name__}: {item}" if isinstance(item, BaseException) else str(item)
    except Exception:
        return f"<{type(item).__name__}>"


def _plain(item: Any, parents: tuple[int, ...]) -> Any:
    if item is None or type(item) in (str, float, bool):
        return item
    if id(item) in parents or len(parents) > MOST_DEPTH:
        return "..."
    try:
        return _convert(item, (*parents, id(item)))
    except Exception:  # raised by the object's own methods
        return as_text(item)


def _convert(item: Any, parents: tuple[int, ...]) -> Any:
    dtype = getattr(item, "dtype", None)
    if is_dataclass(item):
        item = {field.name: getattr(item, field.name) for field in fields(item)}
    elif hasattr(item, "to_dict"):  # a DataFrame or a Series keeps its labels
        item = item.to_dict()
    elif getattr(dtype, "kind", None) in ("M", "m"):  # or a time would become bare nanoseconds
        item = builtin(item.astype(str))
    elif not isinstance(item, Mapping):
        item = builtin(item)
    match item:
        case None | bool():
            return item
        case str():
            return str.__str__(item)  # a member of an enumeration gives its value
        case int():
            return int(item) if item.bit_length() <= MOST_BITS else hex(item)
        case Mapping():
            return {_key(key): _plain(value, parents) for key, value in item.items()}
        case Set():
            members = [_plain(each, parents) for each in item]
            return sorted(members, key=None if _are_numbers(members) else str)
        case list() | tuple() | deque() | ValuesView():
            return [_plain(each, parents) for each in item]
    return float(item) if hasattr(item, "__float__") else as_text(item)


def _key(key: object) -> object:
    """JSON spells a number, a boolean or None as a key by itself."""
    plain = _plain(key, ())
    return str(plain) if isinstance(plain, list | dict) else plain


def _are_numbers(items: list[Any]) -> bool:
    return all(isinstance(each, int | float) for each in items)
