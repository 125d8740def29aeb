"""What Atlas's searches and strategies can see, and what they learn together."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from asktell.algorithms.atlas import choices, settings
from asktell.algorithms.atlas.archive import Archive, Basin
from asktell.algorithms.atlas.design import Design
from asktell.core.arrays import Costs, Floats, Mask, Points
from asktell.core.costs import FAILED, LARGEST
from asktell.core.losses import Loss
from asktell.core.record import record
from asktell.core.space import Space
from asktell.study.view import StudyView


@record("atlas.Adaptation")
class Adaptation:
    """What earlier searches have shown of the landscape, beyond where its basins are."""

    guessed: Points
    """Recent guesses at optima, so that none is made twice."""
    approach: float
    """How far a search must close in on a known basin before it may be taken to end there."""
    symmetries: list[int] = field(default_factory=list)
    """The places of the common symmetries that have held."""
    hypotheses: int = 0
    """How many of the common symmetries have been tried."""
    noise_known: bool = False
    valleys: bool = False
    """Whether any optimum has turned out to lie on a level floor that is curved."""
    extended: bool = False
    """Whether two ends far apart have turned out to be one optimum, on any kind of floor."""
    walked: int = 0
    """The evaluations spent on finding out."""
    budget: int = 0
    earlier: int = 0
    """The evaluations that had been made when the budget became that."""

    @staticmethod
    def none(dimension: int) -> "Adaptation":
        # In many dimensions, a search can cover most of the way and still differ on one axis.
        approach = settings.APPROACH * min(1.0, 2 / math.sqrt(dimension))
        return Adaptation(np.zeros((0, dimension)), approach)

    def audit(self, mistaken: bool) -> None:
        """Learn from a search that was let run on when it seemed bound for a known basin."""
        # It settles where one audit in AUDIT + 2 finds a mistake.
        factor = 2 ** (-1 if mistaken else 1 / (settings.AUDIT + 1))
        self.approach = min(self.approach * factor, 0.5)


@dataclass(slots=True)
class Context:
    rng: np.random.Generator
    archive: Archive
    design: Design
    adaptation: Adaptation
    study: StudyView
    cell: Floats
    """The width of an integer step on each axis, or 0."""
    workers: int
    """How many evaluations seem to run at once."""
    left: float
    """How many more points the budget allows."""
    noisy: bool
    surrogates: bool
    """Whether results are still few enough to be worth the better models."""
    settling: Callable[[], list[Basin]]
    """Where the searches stand that have narrowed down on a basin but not yet finished."""
    without: frozenset[str]
    """The parts that an ablation has turned off."""
    loss: Loss | None
    """What makes the costs of residuals, if results have any."""

    @property
    def evaluations(self) -> int:
        return len(self.study)

    @property
    def dimension(self) -> int:
        return len(self.cell)

    @property
    def space(self) -> Space:
        return self.study.space

    @property
    def held(self) -> Mask:
        """The axes of unordered choices, along which no search moves unless there is no other."""
        return np.asarray(self.design.choices > 0) & ~self.space.unordered.all()

    def alike(self, points: Points, point: Floats) -> Mask:
        """(k,) which of `points` (k, D) are in the same landscape as `point`."""
        return choices.alike(points, point, self.design.choices)

    @property
    def search_cost(self) -> float:
        return float(settings.SEARCH_COST * self.dimension**1.5)

    @property
    def is_long(self) -> bool:
        """Whether the run has gone on for so long that the dearer kinds of work are due."""
        return self.evaluations > settings.TIRING * self.dimension

    def may_walk(self) -> bool:
        """Whether evaluations can be spared to find out if a basin is a curved valley."""
        total = self.evaluations + (self.left if self.left < math.inf else 0)
        cost = self.adaptation.walked + self.search_cost / 2
        return self.adaptation.valleys or cost <= settings.WALKING * total

    def unpenalised(self, costs: Costs) -> Costs:
        """`costs` with each penalty as the failure that it marks."""
        if not (high := costs > self.design.penalty).any():
            return costs
        return np.where(high & (costs <= LARGEST), FAILED, costs)

    def nearby(self, point: Floats) -> tuple[Points, Costs]:
        """Results that a search from `point` can build on: all of history, while that is short."""
        if self.surrogates:
            results = self.study[:]
            return results.points, self.unpenalised(results.costs)
        rows = self.design.around(point, 2 * self.dimension + 1)
        return self.design.points[rows], self.unpenalised(self.design.costs[rows])

    def outputs(self, points: Points) -> Floats:
        """(k, 1 + m) the value to minimise and the constraints at `points`; NaN if unknown."""
        known = self.study.at(points)
        outputs = np.full((len(points), 1 + known.constraints.shape[1]), np.nan)
        values = np.where(known.values > self.design.penalty, np.nan, known.values)
        outputs[known.rows] = np.column_stack([values, known.constraints])
        return outputs

    def log_uniform(self, low: float, high: float) -> float:
        return float(low * (high / low) ** self.rng.random())
