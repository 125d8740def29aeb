"""The ways to look for a new optimum. Each gives a plan, or None if it has nothing to offer."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from asktell.algorithms.atlas import guesses
from asktell.algorithms.atlas.chart import Basin, distances
from asktell.algorithms.atlas.expedition import Expedition
from asktell.algorithms.atlas.guesses import Draft
from asktell.algorithms.atlas.rough import Rough
from asktell.algorithms.atlas.scene import Scene
from asktell.algorithms.atlas.smooth import Smooth
from asktell.algorithms.atlas.task import Task
from asktell.algorithms.atlas.trials import Nudge, Trials
from asktell.core.costs import LARGEST
from asktell.operators import groups
from asktell.operators.bounds import mirror

RADIUS = 0.3
"""A survey start's first radius, as a share of the room around it."""
STRAY_DRAWS = (20, 3000)
STRAY_STEPS = (0.025, 0.07)
"""Small enough to stay out of the big funnels, large enough to average over ruggedness."""
HOP_STEPS = (0.01, 0.2)
"""As a share of the funnel's width, as are the next two."""
HOP_LEAP = 0.2
NUDGES = (0.01, 0.5)
RIVAL = 1.5
"""A hop's end is located exactly if it is within this many gaps of where it started."""
TIRING = 1000
"""A basin is half as likely a parent after this many evaluations a dimension on it."""
RIPE = 1000
"""Polishing a rough basin is dear: it waits for a second hit, or so many evaluations an axis."""
RETRIES = 3


class Plan(NamedTuple):
    task: Task
    parent: int | None = None
    """The row on the chart of the basin that it starts from."""


def survey(scene: Scene) -> Plan | None:
    """A search from the survey's most isolated point."""
    sample = scene.survey
    if (row := sample.take()) is None:
        return None
    point, cost = sample.points[row].copy(), float(sample.costs[row])
    spacing = math.dist(point, sample.around(point, 2 * scene.dimension + 1)[0][-1])
    radius = RADIUS * min(spacing, float(sample.isolation[row]))
    if cost > LARGEST:  # no model can be made of violations, but they can be ranked
        return Plan(Expedition.of(Rough.start(scene, point, radius)))
    return Plan(Expedition.of(Smooth.start(scene, point, cost, radius)))


def stray(scene: Scene) -> Plan:
    """A rough search with small steps, far from the funnels that catch most searches."""
    chart = scene.chart
    draws = scene.rng.random((int(scene.log_uniform(*STRAY_DRAWS)), scene.dimension))
    rows = np.argsort(-chart.isolation, kind="stable")[:20]
    hits = np.array([1 + chart.basins[row].hits for row in rows])
    apart = groups.distances(draws, chart.points[rows])
    pulls = np.log(hits) - (4 + scene.dimension) * np.log(apart + 1e-9)
    start = draws[pulls.max(axis=1).argmin()]
    step, growth = scene.log_uniform(*STRAY_STEPS), scene.log_uniform(1, 1.6)
    return Plan(Expedition.of(Rough.start(scene, start, step, growth)))


def hop(scene: Scene) -> Plan:
    """A rough search around a funnel's lowest known basin, with more points as tries go by."""
    chart, n, row = scene.chart, scene.dimension, _parent(scene, poor=True)
    span, cost = _span(scene, row), float(chart.costs[row])
    rival = cost + RIVAL * (cost - chart.best)
    if scene.rng.random() < 0.5:  # a dent that is only roughly located may be the deepest
        inside = distances(chart.points, chart.points[row]) <= chart.isolation[row] / 2
        rows = np.flatnonzero(inside & (chart.costs <= rival))
        for dent in rows[np.argsort(chart.costs[rows], kind="stable")][: 2 * n].tolist():
            if _unfinished(chart.basins[dent]):
                return _finish(scene, dent)
    start = mirror(chart.points[row] + HOP_LEAP * span * scene.rng.standard_normal(n))
    growth = scene.log_uniform(1, 2.5 + math.sqrt(chart.tries[row] / (300 * n)))
    search = Rough.start(scene, start, span * scene.log_uniform(*HOP_STEPS), growth)
    search.rival = rival
    return Plan(Expedition.of(search), row)


def nudge(scene: Scene) -> Plan:
    """A smooth search from just beside a basin, for a neighbour that the survey cannot see."""
    row = _parent(scene)
    size = _span(scene, row) * scene.log_uniform(*NUDGES)
    move = size * scene.rng.standard_normal((1, scene.dimension))
    return Plan(Nudge(mirror(scene.chart.points[row] + move), 0.2 * math.hypot(*move[0])), row)


def sweep(scene: Scene) -> Plan:
    """Points all along one axis through an optimum."""
    row, rng, count = _parent(scene), scene.rng, 4 + _block_size(scene)
    points = np.tile(scene.chart.points[row], (count, 1))
    points[:, rng.integers(scene.dimension)] = (np.arange(count) + rng.random(count)) / count
    return Plan(Trials(points, scene.chart.basins[row], near_miss=0.5), row)


def cross(scene: Scene) -> Plan | None:
    return _guess(scene, guesses.crossings, near_miss=0.15)


def symmetry(scene: Scene) -> Plan | None:
    return _guess(scene, guesses.images, near_miss=1e-3)


def shift(scene: Scene) -> Plan | None:
    return _guess(scene, guesses.shifts, near_miss=0.15, poor=scene.rng.random() < 0.7)


def polish(scene: Scene) -> Plan | None:
    """Finish the most notable basin that was left unfinished."""
    chart = scene.chart
    ripe = scene.evaluations > RIPE * scene.dimension
    for row in np.lexsort((-chart.notability(), -chart.appeal(chart.costs))).tolist():
        basin = chart.basins[row]
        if _unfinished(basin) and (basin.curvature is not None or basin.hits or ripe):
            return _finish(scene, row)
    return None


class Strategy(NamedTuple):
    plan: Callable[[Scene], Plan | None]
    basins: int
    """How many basins it needs on the chart."""
    prior: float
    """Its share of the evaluations while nothing yields."""
    price: int
    """A first guess at what one plan costs, in evaluations a dimension."""
    onset: int = 0
    """Evaluations a dimension until its prior counts in full: a short study cannot afford it."""


STRATEGIES = {
    "survey": Strategy(survey, 0, prior=0.2, price=15),
    "stray": Strategy(stray, 1, prior=0.4, price=100, onset=3000),
    "hop": Strategy(hop, 1, prior=0.4, price=100, onset=3000),
    "nudge": Strategy(nudge, 1, prior=0.03, price=15),
    "sweep": Strategy(sweep, 1, prior=0.08, price=5),
    "cross": Strategy(cross, 2, prior=0.08, price=2),
    "symmetry": Strategy(symmetry, 2, prior=0.08, price=1),
    "shift": Strategy(shift, 2, prior=0.3, price=2),
    "polish": Strategy(polish, 1, prior=0.05, price=10),
}


def _unfinished(basin: Basin) -> bool:
    return not (basin.converged or basin.polished)


def _finish(scene: Scene, row: int) -> Plan:
    basin = scene.chart.basins[row]
    basin.polished = True
    search: Smooth | Rough
    if basin.curvature is None:
        search = Rough.start(scene, basin.point, 2 * basin.width, axes=basin.axes)
        search.cost = basin.cost
    else:
        radius = max(basin.width, 1e-5)
        search = Smooth.start(scene, basin.point, basin.cost, radius, basin.curvature)
    return Plan(Expedition.of(search, replaces=basin.serial), row)


def _span(scene: Scene, row: int) -> float:
    """The deviation on each axis that spans the funnel of the basin at `row`, within reason."""
    return min(float(scene.chart.isolation[row]) / math.sqrt(scene.dimension), 0.3)


def _parent(scene: Scene, poor: bool = False) -> int:
    """Mostly a basin of interest, or with `poor` mostly the bottom of another funnel."""
    chart = scene.chart
    weights = guesses.weights(chart, 0.03 if poor else 0.85)
    return int(guesses.pick(scene.rng, weights / (1 + chart.tries / (TIRING * scene.dimension)))[0])


def _block_size(scene: Scene) -> int:
    """Guesses go in larger blocks once evaluations are plenty, which costs less to plan."""
    return min(4 + scene.evaluations // 4000, 24)


def _guess(
    scene: Scene, make: Callable[[Scene, int, int], Draft], near_miss: float, poor: bool = False
) -> Plan | None:
    count = _block_size(scene)
    for _ in range(RETRIES):
        row = _parent(scene, poor)
        draft = make(scene, row, count + 12)
        if len(draft.points) and len(points := guesses.novel(draft, scene, row, count)):
            parent = scene.chart.basins[row]
            return Plan(Trials(points, parent, near_miss, draft.bar, draft.exact), row)
    return None
