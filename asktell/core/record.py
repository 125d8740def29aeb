"""State records: the dataclasses in which algorithms keep everything that they know."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, dataclass_transform

T = TypeVar("T")

RECORDS: dict[str, type[Any]] = {}
"""The only classes that a study file can name."""
_NAMES: dict[type, str] = {}


def record_name(cls: type) -> str | None:
    return _NAMES.get(cls)


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(name: str) -> Callable[[type[T]], type[T]]:
    """Make a class a dataclass that the state codec writes and reads under `name`.

    The name is part of the study file, so it stays when the class is renamed or moved.
    Fields hold None, numbers, text, arrays, lists, tuples, dicts and other records. Each is
    saved by value, so two fields must not share an object that is later changed in place.
    A field that an older snapshot lacks takes its default. Rename a field when its meaning
    changes: an older snapshot is then set aside, not misread.
    """

    def register(cls: type[T]) -> type[T]:
        made: type[T] = dataclass(eq=False, slots=True)(cls)
        if (taken := RECORDS.get(name)) and taken.__qualname__ != made.__qualname__:
            raise TypeError(f'the record name "{name}" belongs to {taken.__qualname__}')
        RECORDS[name], _NAMES[made] = made, name
        return made

    return register
