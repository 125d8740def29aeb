"""The ways to look for a new optimum. Each gives a plan, or None if it has nothing to offer."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from asktell.algorithms.atlas import choices, guesses, settings, starts, symmetry
from asktell.algorithms.atlas.archive import Basin, distances
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.descent import Descent
from asktell.algorithms.atlas.evolution_search import EvolutionSearch
from asktell.algorithms.atlas.guesses import Draft
from asktell.algorithms.atlas.model_search import ModelSearch
from asktell.algorithms.atlas.noisy_search import NoisySearch
from asktell.algorithms.atlas.restoration import Restoration
from asktell.algorithms.atlas.task import Search, Task
from asktell.algorithms.atlas.trials import Prediction, Transfer, Trials
from asktell.core.arrays import Floats
from asktell.core.costs import FAILED, LARGEST
from asktell.operators import groups
from asktell.operators.bounds import mirror
from asktell.study.view import Evaluations


class Plan(NamedTuple):
    task: Task
    parent: int | None = None
    """The row in the archive of the basin that it starts from."""


def from_design(context: Context) -> Plan | None:
    """A search from a point of the design that has a great nearest-better distance."""
    design = context.design
    if (row := starts.choose(context)) is None:
        return None
    point, cost = design.points[row].copy(), float(design.costs[row])
    spacing = math.dist(point, design.points[design.around(point, 2 * context.dimension + 1)[-1]])
    radius = settings.FIRST_RADIUS * min(spacing or 1.0, float(design.nearest_better[row]) or 1.0)
    return _from(context, point, cost, radius)


def from_given(context: Context, results: Evaluations, busy: bool) -> list[Plan]:
    """Searches from the best of the user's starts, unless the sample shows them to be poor.

    Added results that are too few to stand for a sample count as one start, if nothing is `busy`.
    """
    costs, unsampled = context.unpenalised(results.costs), context.design.needed > 0
    usable = context.study.allows(results.points)
    usable &= costs < FAILED if unsampled else costs <= context.archive.ground
    order = np.argsort(costs, kind="stable")
    rows = order[(usable & results.enqueued)[order]][: settings.GIVEN_STARTS]
    if not len(rows) and unsampled and not (busy or len(context.archive)):
        rows = order[usable[order]][:1]
    radius = settings.GIVEN_RADIUS
    return [_from(context, results.points[row], float(costs[row]), radius) for row in rows]


def _from(context: Context, point: Floats, cost: float, radius: float) -> Plan:
    context.design.unused[(context.design.points == point).all(axis=1)] = False
    if cost > LARGEST:
        return Plan(Descent.of(Restoration.start(context, point, cost, radius, ~context.held)))
    return Plan(Descent.of(ModelSearch.start(context, point, cost, radius)))


def from_residuals(context: Context) -> Plan | None:
    """A point where a model of all the residuals has a new minimum, and a search if it is low."""
    if (found := starts.predicted_minimum(context)) is None:
        return None
    return Plan(Prediction(found[0][None], settings.FIRST_RADIUS * found[1]))


def transfer(context: Context) -> Plan | None:
    """The best basin of interest that has other choices left to try, an axis at a time."""
    archive, cells = context.archive, context.design.choices
    for row in np.argsort(archive.costs, kind="stable").tolist():
        if not archive.wanted((basin := archive.basins[row]).cost):
            break
        for axis in () if basin.transferred else context.rng.permutation(np.flatnonzero(cells)):
            points = choices.alternatives(basin.point, cells, axis)
            apart = groups.distances(
                *(choices.embedded(p, cells) for p in (points, archive.points))
            )
            wanted = context.study.allows(points) & (apart.min(axis=1) > settings.FUNNEL)
            points = context.rng.permutation(points[wanted])
            draft = Draft(points, exact=True)
            if len(rows := guesses.novel(draft, context, basin.point, settings.GUESSES[1])):
                return Plan(Transfer([basin.moved(point) for point in points[rows]]), row)
        basin.transferred = True
    return None


def repelled_restart(context: Context) -> Plan:
    """CMA-ES with small steps, far from the funnels that catch most searches."""
    archive, n = context.archive, context.dimension
    draws = context.rng.random((int(context.log_uniform(*settings.REPELLED_DRAWS)), n))
    rows = np.argsort(-archive.nearest_better, kind="stable")[: settings.REPELLERS]
    hits = np.array([1 + archive.basins[row].hits for row in rows])
    apart = groups.distances(draws, archive.points[rows]) + settings.RADII[0]
    start = draws[(np.log(hits) - (n + 4) * np.log(apart)).max(axis=1).argmin()]
    step = context.log_uniform(*settings.REPELLED_STEPS)
    growth = context.log_uniform(1, settings.GROWTH)
    return Plan(Descent.of(EvolutionSearch.start(context, start, step, growth)))


def basin_hopping(context: Context) -> Plan:
    """CMA-ES around a funnel's lowest known basin, with a larger population as tries go by."""
    archive, n, row = context.archive, context.dimension, _parent(context, poor=True)
    span, cost = _span(context, row), float(archive.costs[row])
    rival = cost + settings.RIVAL * (cost - archive.best)
    if context.rng.integers(2):  # a minimum that is only roughly located may be the deepest
        inside = distances(archive.points, archive.points[row]) <= archive.nearest_better[row] / 2
        rows = np.flatnonzero(inside & (archive.costs <= rival))
        for each in rows[np.argsort(archive.costs[rows], kind="stable")][: 2 * n].tolist():
            if _unfinished(archive.basins[each]):
                return _finish(context, each)
    leap = settings.HOP_STEPS[1] * span * context.rng.standard_normal(n)
    tried = archive.tries[row] / (settings.GROWTH_PACE * n)
    growth = context.log_uniform(1, 1 + settings.GROWTH + math.sqrt(tried))
    step = span * context.log_uniform(*settings.HOP_STEPS)
    search = EvolutionSearch.start(context, mirror(archive.points[row] + leap), step, growth)
    search.rival = rival
    return Plan(Descent.of(search), row)


def crossover(context: Context) -> Plan | None:
    return _guess(context, guesses.crossovers)


def difference_mutation(context: Context) -> Plan | None:
    return _guess(context, guesses.mutants, poor=context.rng.random() < settings.LATTICE)


def by_symmetry(context: Context) -> Plan | None:
    """Images under a symmetry that has held, is yet to be tried, or is learned."""
    archive, count = context.archive, _block_size(context)
    if held := len(context.adaptation.symmetries):
        for row in np.argsort(archive.costs, kind="stable")[: settings.REMEMBERED // 4].tolist():
            if (basin := archive.basins[row]).mirrored < held:
                images = symmetry.confirmed_images(context, basin)
                if plan := _try(context, row, images, count, exact=True):
                    return plan
                basin.mirrored = held
    row = int(archive.costs.argmin())
    untried = "hypotheses" not in context.without
    if untried and (test := symmetry.next_hypothesis(context, archive.basins[row])):
        return Plan(Trials([test[1]], 0.0, hypothesis=test[0]), row)
    learning = len(archive) > 1 and "learned symmetries" not in context.without
    for _ in range(settings.RETRIES if learning else 0):
        row = _parent(context)
        images = symmetry.learned_images(context, archive.basins[row], settings.DRAFTS**2 * count)
        if plan := _try(context, row, images, count, near_miss=settings.SLIGHT):
            return plan
    return None


def polish(context: Context) -> Plan | None:
    """Finish the most notable basin that was left unfinished, if that is cheap or due."""
    archive = context.archive
    for row in np.lexsort((-archive.notability(), -archive.appeal(archive.costs))).tolist():
        basin = archive.basins[row]
        if _unfinished(basin) and (basin.curvature is not None or basin.hits or context.is_long):
            return _finish(context, row)
    return None


def endgame(context: Context, reserve: float) -> Plan | None:
    """Finish the best unfinished basin, once the budget left only just covers all of them."""
    archive, owed, first = context.archive, 0.0, None
    if archive.noise:  # more results always help, most of all where there are fewest
        close = archive.costs <= archive.limit + 2 * archive.noise
        return _finish(context, int(np.where(close, archive.tries, np.inf).argmin()))
    for row in np.argsort(archive.costs, kind="stable").tolist():
        if _unfinished(basin := archive.basins[row]):
            if basin.curvature is not None:
                owed += settings.POLISH_COST * context.search_cost
            elif archive.wanted(basin.cost):
                owed += reserve
            else:
                continue
            first = row if first is None else first
    # One more search would not end in time to leave that much.
    due = first is not None and context.left <= min(owed + context.search_cost / 2, reserve)
    return _finish(context, first) if due and first is not None else None


STRATEGIES: dict[str, tuple[Callable[[Context], Plan | None], int]] = {
    "design": (from_design, 0),
    "predicted": (from_residuals, 1),
    "transfer": (transfer, 1),
    "repelled": (repelled_restart, 1),
    "hopping": (basin_hopping, 1),
    "crossover": (crossover, 2),
    "symmetry": (by_symmetry, 1),
    "difference": (difference_mutation, 2),
    "polish": (polish, 1),
}
"""Each of the bandit's arms: its strategy, and how many basins that needs in the archive."""
GUESSING = frozenset({"crossover", "symmetry", "difference"})
"""Once optima lie in level valleys, these would only land on floors that are known."""


def _unfinished(basin: Basin) -> bool:
    return not (basin.converged or basin.polished)


def _finish(context: Context, row: int) -> Plan:
    basin = context.archive.basins[row]
    basin.polished = True
    search: Search
    if context.archive.noise:
        search = NoisySearch.start(context, basin)
    elif basin.curvature is None:
        search = EvolutionSearch.start(context, basin.point, 2 * basin.radius, axes=basin.axes)
        search.run.cost = basin.cost
    else:
        radius = max(basin.radius, settings.POLISH_RADIUS * min(basin.width, 1.0))
        search = ModelSearch.start(context, basin.point, basin.cost, radius, basin.curvature)
    return Plan(Descent.of(search, replaces=basin.serial), row)


def _span(context: Context, row: int) -> float:
    """The deviation on each axis that spans the funnel of the basin at `row`, within reason."""
    span = float(context.archive.nearest_better[row]) / math.sqrt(context.dimension)
    return min(span, settings.FIRST_SCALE)


def _parent(context: Context, poor: bool = False) -> int:
    """Mostly a basin of interest, or with `poor` mostly the bottom of another funnel."""
    archive = context.archive
    weights = guesses.weights(archive, settings.MATES[poor])
    tiredness = 1 + archive.tries / (settings.TIRING * context.dimension)
    return int(guesses.pick(context.rng, weights / tiredness)[0])


def _block_size(context: Context) -> int:
    """Guesses go in larger blocks once results are plenty, which costs less to plan."""
    least, most = settings.GUESSES
    if context.surrogates:
        return max(min(context.workers, least), least // 2)
    return min(least + context.evaluations // (2 * settings.SURROGATE_RESULTS), most)


def _guess(
    context: Context, make: Callable[[Context, int, int], Draft], poor: bool = False
) -> Plan | None:
    count = _block_size(context)
    for _ in range(settings.RETRIES):
        row = _parent(context, poor)
        parent, draft = context.archive.basins[row], make(context, row, settings.DRAFTS * 2 + count)
        if len(draft.points) and len(rows := guesses.novel(draft, context, parent.point, count)):
            like = replace(parent, exact=draft.exact)
            moved = [like.moved(point) for point in draft.points[rows]]
            return Plan(Trials(moved, settings.NEAR_MISS, draft.bar), row)
    return None


def _try(
    context: Context,
    row: int,
    images: list[Basin],
    count: int,
    exact: bool = False,
    near_miss: float = 0.0,
) -> Plan | None:
    if not images:
        return None
    draft = Draft(np.array([image.point for image in images]), exact=exact)
    rows = guesses.novel(draft, context, context.archive.points[row], count)
    return Plan(Trials([images[i] for i in rows], near_miss), row) if len(rows) else None
