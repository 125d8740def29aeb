"""The basins found so far, and the scale on which their costs are compared."""

import math
from dataclasses import field, replace

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.record import record


def distances(points: Points, point: Floats) -> Floats:
    offsets = points - point
    return np.asarray(np.sqrt(np.einsum("ij,ij->i", offsets, offsets)))


@record("atlas.Basin")
class Basin:
    """Where a search ended, and what it learned there."""

    point: Floats
    cost: float
    radius: float = 0.0
    """The scale at which the search was working."""
    curvature: Floats | None = None
    """The Hessian, if a model fitted."""
    axes: Floats | None = None
    """The shape of the evolution strategy's samples, if not."""
    spread: float = 0.0
    """How much the cost still varied around it."""
    height: float = math.inf
    """How far up its sides that Hessian holds."""
    converged: bool = False
    stuck: bool = False
    """Whether its search ended short of the bottom, as at a kink, where no Hessian holds."""
    exact: bool = False
    """Whether it is located so well that its differences from others give a lattice's spacing."""
    polished: bool = False
    """Whether a search has been sent to finish it."""
    serial: int = -1
    hits: int = 0
    """How often it has been found again."""
    refinements: int = 0
    """How many of those `hits` were by searches that were known to be in it."""
    mirrored: int = 0
    """How many symmetries had held when all its images under them were last found to be known."""
    transferred: bool = False
    """Whether it has been tried with every other choice."""
    floor: Points | None = None
    """Other points of its floor, if it is a curved valley."""

    def moved(self, point: Floats) -> "Basin":
        """What a basin like this one would be at `point`."""
        moved = replace(self, point=point, polished=False, serial=-1, hits=0, floor=None)
        moved.refinements, moved.mirrored, moved.transferred = 0, 0, False
        return moved

    @property
    def extent(self) -> Points:
        """The points that are known to be at its bottom."""
        return self.point[None] if self.floor is None else np.vstack([self.floor, self.point])

    @property
    def rounding(self) -> float:
        """How rough a smooth basin's bottom is, as when the simulator prints few digits."""
        return 0.0 if self.curvature is None else self.spread

    @property
    def width(self) -> float:
        """How far out its Hessian holds, at the least."""
        steepest = 0.0 if self.curvature is None else float(np.abs(self.curvature).max())
        return math.sqrt(2 * self.height / steepest) if steepest else math.inf

    def predicted_rise(self, point: Floats) -> float:
        offset = point - self.point
        return (
            math.nan if self.curvature is None else abs(float(offset @ self.curvature @ offset)) / 2
        )


@record("atlas.Archive")
class Archive:
    """Its arrays and `serials` have a row for each of `basins`."""

    interest: float
    points: Points
    costs: Costs = field(default_factory=lambda: np.zeros(0))
    nearest_better: Floats = field(default_factory=lambda: np.zeros(0))
    """The nearest-better distance among the basins: large at the bottom of a funnel."""
    tries: Floats = field(default_factory=lambda: np.zeros(0))
    """How many evaluations went on plans that started from each."""
    basins: list[Basin] = field(default_factory=list)
    serials: list[int] = field(default_factory=list)
    inserted: int = 0
    best: float = math.inf
    ceiling: float = math.inf
    """The cost at which the range of interest is cut off, once it holds too many basins."""
    ground: float = -math.inf
    """A typical cost of the landscape, or the first feasible one while the design has none."""
    height: float = math.inf
    """The greatest `height` of the best basins."""
    rounding: float = 0.0
    """The greatest `rounding` of the best basins."""
    noise: float = 0.0
    """The standard deviation of repeated results, where that has been measured."""

    def __len__(self) -> int:
        return len(self.basins)

    def candidates(self) -> Candidates:
        converged = np.array([basin.converged for basin in self.basins], bool)
        return Candidates(self.points, self.costs, converged)

    def depth(self, cost: float) -> float:
        """The scale of costs: from typical ground down to the best, or to `cost` if lower.

        Wide bounds or a steep function make that huge, so the best basins' own scale caps it.
        """
        drop = self.ground - min(self.best, cost)
        return max(min(drop, settings.LOCAL_DEPTH * self.height + max(self.best - cost, 0.0)), 0.0)

    def margin(self, share: float, cost: float) -> float:
        """`share` of the depth, plus what round-off and noise can do to `cost`."""
        round_off = settings.RESOLUTION * abs(cost)
        return share * self.depth(cost) + round_off + self.rounding + self.noise

    def tie(self, cost: float) -> float:
        return self.margin(settings.TIE, cost)

    @property
    def limit(self) -> float:
        """The highest cost of interest."""
        return min(self.best + self.interest, self.ceiling)

    def gap(self, cost: float) -> float:
        """How far `cost` is from being of interest."""
        return max(cost - self.limit, 0.0)

    def wanted(self, cost: float) -> bool:
        return self.gap(cost) <= self.tie(cost)

    def appeal(self, costs: Costs) -> Floats:
        """1 for the best, falling to a little at the end of the range of interest, then 0."""
        above, span = costs - self.best, self.limit - self.best
        faded = 1 - settings.FADE * np.clip(above, 0, span) / (span or 1.0)
        return np.where(above <= span + self.tie(self.best), faded**3, 0.0)

    def notability(self) -> Floats:
        """The nearest-better distance squared, over the gap to the best; infinite for a tie.

        The local minima of a bowl-shaped funnel all score alike, another funnel's bottom far more.
        """
        gaps, scores = self.costs - self.best, np.full(len(self), np.inf)
        np.divide(self.nearest_better**2, gaps, out=scores, where=gaps > self.tie(self.best))
        return scores

    def row(self, serial: int) -> int | None:
        try:
            return self.serials.index(serial) if serial >= 0 else None
        except ValueError:
            return None

    def nearest(self, point: Floats) -> Basin:
        return self.basins[int(distances(self.points, point).argmin())]

    def worth(self, basin: Basin) -> float:
        """What a new basin would count for, where one more optimum of interest counts 1."""
        lead = self.best - basin.cost
        if self.tie(basin.cost) < lead < math.inf:
            share = lead / max(self.depth(basin.cost), lead)
            return min(1.0, settings.NEW_BEST + settings.PROGRESS * share)
        if lead == math.inf:
            return 1.0
        if appeal := float(self.appeal(np.array(basin.cost))):
            return appeal
        # Else it counts as far as it takes over as the bottom of a funnel, and lowers that.
        apart = distances(self.points, basin.point)
        worse = self.costs > basin.cost
        own = apart[~worse].min(initial=np.inf)
        displaced = np.where(worse, np.minimum(self.nearest_better, own) - apart, 0.0)
        if displaced[row := int(displaced.argmax())] <= 0:
            return 0.0
        share = min(1.0, float(displaced[row]) / (settings.FUNNEL * math.sqrt(len(basin.point))))
        lowered = 1 - (basin.cost - self.best) / (self.costs[row] - self.best)
        return settings.PROGRESS * share**2 * float(lowered)

    def add(self, basin: Basin, tries: float = 0.0) -> None:
        if basin.serial < 0:
            basin.serial, self.inserted = self.inserted, self.inserted + 1
        tie = self.tie(basin.cost)
        if basin.cost < self.best - tie:
            self.height, self.rounding = basin.height, basin.rounding
        elif basin.cost <= self.best + tie and basin.height < math.inf:
            self.height = max(self.height, basin.height)
            self.rounding = max(self.rounding, basin.rounding)
        self.best = min(self.best, basin.cost)
        apart = distances(self.points, basin.point)
        own = apart[self.costs < basin.cost - tie].min(initial=0.5 * math.sqrt(len(basin.point)))
        apart[self.costs <= basin.cost + tie] = np.inf
        self.nearest_better = np.append(np.minimum(self.nearest_better, apart), own)
        self.points = np.vstack([self.points, basin.point])
        self.costs = np.append(self.costs, basin.cost)
        self.tries = np.append(self.tries, tries)
        self.basins.append(basin)
        self.serials.append(basin.serial)
        if len(self) > settings.CAPACITY[0]:
            self._forget()

    def remove(self, row: int) -> None:
        kept = np.arange(len(self)) != row
        self.points, self.costs = self.points[kept], self.costs[kept]
        self.nearest_better, self.tries = self.nearest_better[kept], self.tries[kept]
        del self.serials[row], self.basins[row]

    def merge(self, row: int, found: Basin, supersedes: bool = False) -> None:
        """Take in another end in the basin at `row`. The better stays, unless it `supersedes`."""
        known = self.basins[row]
        known.hits += 1
        level = abs(found.cost - known.cost) <= self.tie(known.cost)
        if found.floor is not None or known.floor is not None:
            ends = [end.extent for end in (known, found) if level or end.floor is not None]
            known.floor = found.floor = np.vstack(ends)[-settings.CUTS :]
        if found.cost >= known.cost and not supersedes:
            known.converged |= level and found.converged
            return
        found.converged |= level and known.converged
        found.serial, found.hits, found.refinements = known.serial, known.hits, known.refinements
        found.polished = known.polished and (level or found.converged)
        tries = float(self.tries[row])
        self.remove(row)
        if supersedes:  # an estimate in noise can rise
            self.best = float(self.costs.min(initial=math.inf))
        self.add(found, tries)

    def _forget(self) -> None:
        """Drop one basin, so that the cost of a query stays flat however long the study runs."""
        scores = np.where(self.appeal(self.costs) > 0, np.inf, self.notability())
        worst = int(self.costs.argmax())
        tied = self.costs[worst] - self.best <= self.tie(self.best)
        if scores.min() < np.inf:
            self.remove(int(scores.argmin()))
        elif len(self) > settings.CAPACITY[2 if tied else 1]:
            self.ceiling = float(self.costs[worst])
            self.remove(worst)
