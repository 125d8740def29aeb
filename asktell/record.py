"""State records: the dataclasses in which algorithms keep everything that they know."""

from dataclasses import dataclass, field
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

RECORDS: dict[str, type[Any]] = {}
"""The only classes that a study file can name."""


def record_name(cls: type) -> str:
    return f"{cls.__module__}.{cls.__qualname__}"


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(cls: type[T]) -> type[T]:
    """Make `cls` a dataclass that the state codec can write and read.

    Fields hold None, numbers, text, arrays, lists, tuples, dicts and other records. Each is
    saved by value, so two fields must not share an object that is later changed in place.
    Rename a field when its meaning changes: an older snapshot is then set aside, not misread.
    """
    made: type[T] = dataclass(eq=False, slots=True)(cls)
    RECORDS[record_name(made)] = made
    return made
