"""The results around an optimum, and the tolerance in value that its ranges have by default."""

import math
from collections.abc import Sequence

import numpy as np

from asktell.basins.surface import Around
from asktell.core.arrays import Floats, Points
from asktell.core.costs import LARGEST, feasible, shows_slack
from asktell.core.results import Optimum
from asktell.study.images import Image
from asktell.study.ledger import Ledger

MOST_RESULTS = 20_000
MOST_OTHERS = 50
CONFIDENCE = 0.95
SHARE = 0.02
"""Of the best value's depth below the median of results that are spread over the space. It is
divided among the parameters, as each adds to that depth."""
MOST_SPREAD = 300
APART = 0.15
"""Those differ by this share of a range, in the root mean square over the axes."""
EXACT = 1e-9
"""A fit whose misfit is under this share of the usual tolerance has no scatter to give errors."""


def around(ledger: Ledger, id_: int, squares: bool, images: Sequence[Image] = ()) -> Around:
    """The nearest results that have a value and the same unordered choices, and their `images`."""
    space, ids = ledger.space, ledger.settled()
    ids = ids[np.abs(ledger.values[ids]) <= LARGEST]
    x = np.vstack([ledger.x[ids], *(image(ledger.x[ids]) for image in images)])
    ids, inside = np.tile(ids, 1 + len(images)), space.holds(x).all(axis=1)
    ids, steps = ids[inside], space.encode(x[inside]) - space.encode(ledger.x[[id_]])
    rows = np.flatnonzero(~steps[:, space.unordered].any(axis=1))
    if len(rows) > MOST_RESULTS:
        rows = rows[np.argsort(np.square(steps[rows]).sum(axis=1), kind="stable")[:MOST_RESULTS]]
    ids = ids[rows]
    rises = (ledger.values[ids] - ledger.values[id_]) * (-1 if ledger.maximize else 1)
    limits = _two_sided(ledger.constraints[[id_, *ids]])
    found = Around(steps[rows], rises, limits[1:], limits[0])
    if squares and all(each in ledger.residuals for each in [id_, *ids.tolist()]):
        residuals = [ledger.residuals[each] for each in ids.tolist()]
        return found._replace(residuals=residuals, own_residuals=ledger.residuals[id_])
    return found


def _two_sided(limits: Floats) -> Floats:
    """A constraint that is 0 wherever it is met becomes -1 there and 1 elsewhere."""
    return np.where(shows_slack(limits), limits, np.where(limits > 0, 1.0, -1.0))


def to_others(ledger: Ledger, id_: int, optima: Sequence[Optimum]) -> Floats:
    """(k, D) the steps to the nearest other `optima` that have the same unordered choices."""
    points = ledger.space.encode(np.array([ledger.x[id_], *(each.x for each in optima)]))
    steps: Floats = points[1:] - points[0]
    steps = steps[steps.any(axis=1) & ~steps[:, ledger.space.unordered].any(axis=1)]
    return steps.take(np.argsort(np.square(steps).sum(axis=1), kind="stable")[:MOST_OTHERS], axis=0)


def usual_tolerance(ledger: Ledger) -> float:
    """A small change in value, to one digit."""
    order = ledger.order[: ledger.results]
    ids = order[feasible(ledger.costs[order])]
    costs = ledger.values[ids].clip(-LARGEST, LARGEST) * (-1 if ledger.maximize else 1)
    depths = costs[_spread(ledger.points[ids[:MOST_SPREAD]])] - costs.min()
    depths = np.unique(depths[depths > 0])  # a value that marks a failure counts once
    depth = np.quantile(depths, 0.5, method="lower") if len(depths) else np.ptp(costs)
    return one_digit(SHARE / max(ledger.space.dimension, 2) * (depth or abs(costs[0]) or 1.0))


def one_digit(tolerance: float) -> float:
    return float(f"{tolerance:.0e}") or math.ulp(0.0)


def _spread(points: Points) -> list[int]:
    """The rows that lie apart from all those before them, so that a search counts as its start."""
    gap, left, rows = APART**2 * points.shape[1], np.arange(len(points)), list[int]()
    while len(left):
        rows.append(left[0])
        left = left[np.square(points[left] - points[left[0]]).sum(axis=1) > gap]
    return rows


def confidence_tolerance(ledger: Ledger, id_: int, has_sigma: bool) -> float | None:
    """The rise in a sum of squares that bounds a confidence interval, if there is one.

    Without sigmas the scatter is that of the residuals (Bates and Watts 1988, section 6.1).
    """
    from scipy.special import ndtri, stdtrit

    if id_ not in ledger.residuals:
        return None
    if has_sigma:
        return float(ndtri((1 + CONFIDENCE) / 2) ** 2)
    freedom, misfit = ledger.residual_count - ledger.space.dimension, float(ledger.values[id_])
    if freedom < 1 or not EXACT * usual_tolerance(ledger) < misfit <= LARGEST:
        return None
    return float(stdtrit(freedom, (1 + CONFIDENCE) / 2) ** 2 * misfit / freedom)
