"""The designs that a user gives to `enqueue`, which may leave parameters out."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from asktell.core.conditions import quoted
from asktell.core.space import Space
from asktell.core.spelling import suggest
from asktell.study.points import given_points, rows_of

DIGITS = 12
"""Of a value that is filled in, so that 0.1 is 0.1, and the same on every CPU."""
INSET = 0.25
"""A filled value is this share of the way from the edge nearest the middle to well inside."""


def given_designs(space: Space, x: Any) -> Floats:
    """Points (k, D) from whatever `add` takes, and from dicts that lack some parameters."""
    if isinstance(x, Mapping):
        rows = rows_of(x.values())
        x = [x] if rows is None else [dict(zip(x, row, strict=True)) for row in rows]
    if isinstance(x, list | tuple) and any(isinstance(row, Mapping) for row in x):
        x = [_completed(space, row) if isinstance(row, Mapping) else row for row in x]
    designs = given_points(space, x)
    if space.region:
        for row, place in np.argwhere(space.region.conditions.excess(designs))[:1]:
            raise ValueError(
                f"the design {space.params(designs[row])!r:.300} breaks the condition "
                f"{quoted([space.require[place]])}"
            )
    return designs


def _completed(space: Space, design: Mapping[Any, Any]) -> dict[str, Any]:
    """`design` with each parameter that it leaves out at the middle of its range and scale.

    An unordered choice has no middle, and takes its first value. If that breaks a condition, those
    that conditions name take values well inside them. All depend on nothing but the space, so a
    start is the same design on every resume.
    """
    for name in design:
        if name not in space.parameters:
            raise ValueError(f'unknown parameter "{name}"; {suggest(str(name), space.names)}')
    if len(design) == len(space):
        return dict(design)
    middle = space.decode(np.where(space.unordered, 0.0, 0.5)[None])
    rounded = np.array([[float(f"{value:.{DIGITS}g}") for value in middle[0]]])
    completed = {**space.params(np.where(space.holds(rounded), rounded, middle)[0]), **design}
    return _allowed(space, completed, design) if space.region else completed


def _allowed(space: Space, completed: dict[str, Any], design: Mapping[Any, Any]) -> dict[str, Any]:
    """`completed`, with what `design` left out moved to meet the conditions, in round numbers."""
    assert space.region
    conditions, x = space.region.conditions, given_points(space, [completed])
    left_out = [column for column, name in enumerate(space.names) if name not in design]
    movable = [c for c in conditions.columns() & set(left_out) if space.low[c] < space.high[c]]
    if not (movable and conditions.excess(x).any()):
        return completed
    try:
        rest = Space(space, pinned={c: x.item(c) for c in range(len(space)) if c not in movable})
    except ValueError as error:
        raise ValueError(f"the design {dict(design)!r:.300} cannot be completed: {error}") from None
    assert rest.region
    inside = rest.region.inside
    edge = rest.region.repair(np.where(rest.unordered, 0.0, 0.5)[None], inside)
    exact = rest.decode(rest.region.repair(edge + INSET * (inside - edge), inside))
    for digits in range(2, DIGITS + 1):
        x[0, movable] = [float(f"{value:.{digits}g}") for value in exact[0, movable]]
        x = np.where(space.holds(x), x, exact)
        if not conditions.excess(x).any():
            return space.params(x[0])
    return space.params(exact[0])
