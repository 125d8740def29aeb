"""What the sets of problems share that are asked for by name."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import replace
from functools import cache, partial
from typing import Any, TypeVar

from problems.problem import Floats, Problem

Entry = TypeVar("Entry")
Built = TypeVar("Built", bound=Problem)


def look_up(table: Mapping[str, Entry], name: str) -> Entry:
    """`table[name]`, or a ValueError that lists the names."""
    if name not in table:
        raise ValueError(f"name must be one of {', '.join(table)}, got {name!r}")
    return table[name]


def portable(build: Callable[..., Built], *arguments: Hashable) -> Built:
    """`build(*arguments)`, in a form that can be sent to another process.

    A closure cannot be sent, so the problem holds only this call, which each process makes once.
    `build` is defined at the top of a module.
    """
    problem: Built = _built(build, arguments)
    return replace(
        problem,
        function=partial(_values, build, arguments),
        bounds=list(problem.bounds),
        optima=problem.optima.copy(),
    )


def _values(build: Callable[..., Problem], arguments: tuple[Hashable, ...], x: Floats) -> Floats:
    problem: Problem = _built(build, arguments)
    return problem.function(x)


@cache
def _built(build: Callable[..., Problem], arguments: tuple[Hashable, ...]) -> Any:
    return build(*arguments)
