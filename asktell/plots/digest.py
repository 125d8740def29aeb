"""What the pictures show, worked out once from a study. Each array has one row a result."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from asktell.core.arrays import Floats, Indices, Mask, Points
from asktell.core.costs import LARGEST
from asktell.core.levels import Listed
from asktell.core.ranges import Ranges, Slice
from asktell.core.results import Optimum
from asktell.core.space import Space
from asktell.display.optima import best_ranges
from asktell.display.readable import Readable
from asktell.display.timing import start_times
from asktell.plots.style import RANK_COLOURS

NEAR = 0.01
"""A result this close to an optimum, as a share of each range and of the values, has found it."""
APART = 2.0
"""Further than any two points of the unit square."""


class Shifts(NamedTuple):
    """When evaluations ran, in seconds since the first began, and on which of the `names`."""

    rows: Indices
    starts: Floats
    ends: Floats
    workers: Indices
    """-1 where no worker is named."""
    names: list[str]


class Digest:
    """A study at one moment. The best `ranged` optima get ranges, with a tolerance of `within`."""

    def __init__(
        self, source: Readable, within: float | None = None, ranged: int | None = None
    ) -> None:
        self._within, self._ranged = within, ranged
        self.source, self.space = source, Space(source.space.parameters)
        """Without its conditions, so that a parameter that an equality fixes has an axis too."""
        self.history = history = source.history
        self.sign = -1.0 if source.maximize else 1.0
        self.values: Floats = history.values.clip(-LARGEST, LARGEST)  # or an axis overflows
        self.failed = np.isnan(history.values)
        self.infeasible = ~history.feasible & ~self.failed
        self.costs: Floats = np.where(history.feasible, self.sign * self.values, np.inf)
        free = np.flatnonzero(self.space.low < self.space.high)
        self.columns: list[int] = free.tolist() or [0]
        """The parameter on each axis of the unit cube."""

    @cached_property
    def points(self) -> Points:
        return self.space.encode(self.history.x)

    def drawn(self, x: Floats) -> Floats:
        """`x` (k, D) as it goes on an axis, with every choice as its index."""
        places = x.copy()
        for name, choice in self.space.choices.items():
            column = self.space.names.index(name)
            places[:, column] = Listed(list(choice.by_number)).nearest(x[:, column])
        return places

    def apart(self, points: Points) -> Floats:
        """Snapped `points`, with any two unordered choices more than `APART` from each other."""
        scales = np.ones(self.space.dimension)
        scales[self.space.unordered] = 2 * APART / self.space.cell[self.space.unordered]
        return points * scales

    @cached_property
    def optima(self) -> list[Optimum]:
        return self.source.optima() if self.source.best else []

    @cached_property
    def ranges(self) -> list[Ranges]:
        return best_ranges(self.source, self.optima, self._ranged, self._within)

    @cached_property
    def slices(self) -> list[dict[str, Slice]]:
        drawn = self.optima[: min(len(self.ranges), len(RANK_COLOURS))]
        return [self.source.slices(optimum, self._within) for optimum in drawn]

    @cached_property
    def optima_x(self) -> Floats:
        return np.array([optimum.x for optimum in self.optima]).reshape(-1, len(self.space))

    @cached_property
    def optima_values(self) -> Floats:
        return np.array([optimum.value for optimum in self.optima]).clip(-LARGEST, LARGEST)

    @cached_property
    def converged(self) -> Mask:
        return np.array([optimum.converged for optimum in self.optima], bool)

    @cached_property
    def arrivals(self) -> Indices:
        """The rows in the order in which their results came."""
        return np.argsort(self.history.told_at, kind="stable")

    def found_after(self) -> Indices:
        """For each optimum, how many results it took to come `NEAR` it."""
        from scipy.spatial import KDTree

        total = len(self.arrivals)
        counts = np.full(len(self.optima), total)
        if self.optima:
            costs, goals = self.costs[self.arrivals], self.sign * self.optima_values
            goals += NEAR * np.abs(np.median(costs[np.isfinite(costs)]) - goals)
            turns = np.flatnonzero(costs <= goals.max())
            gaps, nearest = KDTree(self.apart(self.space.encode(self.optima_x))).query(
                self.apart(self.points[self.arrivals[turns]]), p=np.inf, distance_upper_bound=NEAR
            )
            turns, nearest = turns[np.isfinite(gaps)], np.asarray(nearest)[np.isfinite(gaps)]
            good = costs[turns] <= goals[nearest]
            np.minimum.at(counts, nearest[good], turns[good] + 1)
        return counts

    def best_in_each_cell(self, rows: Indices, cells: int) -> Indices:
        """Of `rows`, the best in each cell of a grid with `cells` a side, best first."""
        rows = rows[np.argsort(self.costs[rows], kind="stable")]
        places = np.minimum(self.points[rows] * cells, cells - 1).astype(np.uint64)
        # A hash, since the cells of many dimensions outnumber the integers.
        weights = np.random.default_rng(0).integers(2**63, size=places.shape[1], dtype=np.uint64)
        return rows[np.sort(np.unique(places @ weights, return_index=True)[1])]

    @cached_property
    def shifts(self) -> Shifts:
        history, names = self.history, dict[str, int]()
        workers = np.full(len(history), -1)
        workers[np.searchsorted(history.ids, list(history.notes))] = [
            names.setdefault(note.worker, len(names)) if note.worker else -1
            for note in history.notes.values()
        ]
        rows = np.flatnonzero(~history.added)
        starts = start_times(history, self.source.observations.runs)[rows]
        ends = history.told_at[rows]
        origin = starts.min(initial=np.inf)
        return Shifts(rows, starts - origin, ends - origin, workers[rows], list(names))

    def busy_seconds(self, worker: int) -> float:
        """Its evaluations' total time, but no longer than it held any: they can overlap."""
        rows, starts, ends, workers, _ = self.shifts
        own = workers == worker
        asked, told = (
            np.sort(at[rows[own]]) for at in (self.history.asked_at, self.history.told_at)
        )
        held = (np.minimum(told, np.append(asked[1:], np.inf)) - asked).clip(0).sum()
        return float(min(held, (ends - starts)[own].sum()))


def spread(rows: Indices, most: int) -> Indices:
    """At most `most` of `rows`, evenly from first to last."""
    return rows[np.linspace(0, len(rows) - 1, min(most, len(rows))).round().astype(np.intp)]
