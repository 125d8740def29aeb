"""The bounds, conditions and constraints that hold each optimum where it is."""

from collections.abc import Iterator

import numpy as np

from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.core.costs import shows_slack
from asktell.core.parameters import Choice, Real
from asktell.core.space import Space
from asktell.study.ledger import Ledger

ON_BOUND = 1e-7
"""As a share of the range, or of the value on a log scale."""
ON_EDGE = 1e-4
"""The distance in the unit cube within which a condition or a constraint is active."""
NEARBY = 0.05
"""A result further away than this says nothing of where a constraint's edge is."""
NEIGHBOURS = 8
MOST_INFEASIBLE = 20_000


def active(ledger: Ledger, ids: Indices) -> list[tuple[str, ...]]:
    """For each of these feasible results, a name for everything that is active there."""
    space, names = ledger.space, [list[str]() for _ in ids]
    x, points = ledger.x[ids], space.encode(ledger.x[ids])
    found = *_bounds(space, x), *_conditions(space, points), *_constraints(ledger, ids, points)
    for name, holds in found:
        for row in np.flatnonzero(holds).tolist():
            names[row].append(name)
    return [tuple(dict.fromkeys(each)) for each in names]


def _bounds(space: Space, x: Floats) -> Iterator[tuple[str, Mask]]:
    for column, (name, kind) in enumerate(space.parameters.items()):
        if kind.low == kind.high or (isinstance(kind, Choice) and not kind.ordered):
            continue
        values, (low, high) = x[:, column], space.ends(column)
        slack: Floats | float = 0.0
        if isinstance(kind, Real) and kind.step is None:
            slack = ON_BOUND * (values if kind.log else kind.high - kind.low)
        yield f"{name} at low", values - low <= slack
        yield f"{name} at high", high - values <= slack


def _conditions(space: Space, points: Points) -> Iterator[tuple[str, Mask]]:
    """Those that a short step along one axis breaks, or a step to the next discrete value."""
    if space.region is None:
        return
    texts = space.region.conditions.inequalities
    steps = np.maximum([space.cell_at(point) for point in points], ON_EDGE)
    broken = np.zeros((len(points), len(texts)), bool)
    for axis in np.flatnonzero(~space.unordered):
        for sign in (-1, 1):
            moved = points.copy()
            moved[:, axis] = np.clip(moved[:, axis] + sign * steps[:, axis], 0.0, 1.0)
            broken |= space.region.limits(moved)[:, : len(texts)] > 0
    yield from zip(texts, broken.T, strict=True)


def _constraints(ledger: Ledger, ids: Indices, points: Points) -> Iterator[tuple[str, Mask]]:
    """Those whose edge is close, going by the nearest results that break any.

    On discrete axes, the edge is close if a better result at the next value lies beyond it.
    """
    if not ledger.constraints.shape[1]:
        return
    from scipy.spatial import KDTree

    space, own, settled = ledger.space, ledger.constraints[ids], ledger.settled()
    broken = settled[(ledger.constraints[settled] > 0).any(axis=1)][-MOST_INFEASIBLE:]
    holds = (own == 0) & shows_slack(ledger.constraints[settled])
    sign = -1 if ledger.maximize else 1
    if len(broken):
        theirs, ranks = space.encode(ledger.x[broken]), np.arange(min(NEIGHBOURS, len(broken)))
        cells = np.array([space.cell_at(point) for point in points]) * ~space.unordered
        for rows in np.transpose(KDTree(theirs).query(points, (ranks + 1).tolist())[1]):
            limits, gaps = ledger.constraints[broken[rows]], np.abs(theirs[rows] - points)
            distances = gaps.max(axis=1, keepdims=True)
            with np.errstate(all="ignore"):
                is_close = distances * np.where(own < 0, own / (own - limits), 1.0) <= ON_EDGE
            is_close &= distances <= NEARBY
            is_next = (gaps <= 1.5 * cells + NEARBY * (cells == 0)).all(axis=1)
            is_next &= (gaps * cells).any(axis=1)
            is_next &= sign * ledger.values[broken[rows]] < sign * ledger.values[ids]
            holds |= (limits > 0) & (is_close | is_next[:, None])
    yield from ((f"constraint {number}", each) for number, each in enumerate(holds.T, 1))
