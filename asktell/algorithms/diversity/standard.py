"""A (mu + lambda) evolutionary algorithm, whose ranking the diversity methods replace."""

import numpy as np
from pydantic import Field

from asktell.algorithms.generational import Generational, Population
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.record import record
from asktell.operators.bounds import mirror
from asktell.operators.selection import round_robin, tournament
from asktell.operators.sharing import baseline_of

LEARNING = 0.8
"""The factor on both learning rates of the step sizes."""
STEP_RANGE = (1e-13, 0.5)
"""A smaller step would repeat its parent, and a larger one only leave the cube."""
COLLAPSED = 1e-7
"""Members whose median distance from the best is under this on every axis have converged."""
PAPER_BUDGET = 1_000_000


@record("diversity.Heritage")
class Heritage:
    steps: Floats
    """(population, D) step sizes of the members."""
    trial_steps: Floats
    """Those of the open block."""
    baseline: float | None = None
    """The cost that counts as no fitness."""


class StandardEA(Generational):
    """An evolutionary algorithm with no niching, as a baseline (Chandra et al., Table 1).

    Parents win tournaments. A child takes each variable, with its step size, from either
    parent, and both then mutate. Members and children fight random duels for the next seats.
    It converges on one optimum and stays there. See Chandra, Lippe, Mojtahedi and Halm,
    "Diversity preservation in multimodal functions using explicit diversity control and
    adaptive distance based algorithm", whose defaults suit some 100,000 evaluations or more;
    for fewer, lower `population` and raise `step`.

    Departures: the best always survives, and children outside the box are mirrored.

    `population` times `gap` evaluations can run at once.
    """

    name = "standard-ea"

    class Options(Generational.Options):
        population: int = Field(400, ge=4, le=100_000, description="mu, the number of members")
        gap: float = Field(0.4, gt=0, le=10, description="lambda / mu, children for each member")
        tournament: int = Field(2, ge=1, le=100, description="How many compete to be a parent")
        duels: int = Field(2, ge=1, le=100, description="How many duels decide each survival")
        step: float = Field(
            0.001, gt=0, le=0.5, description="sigma, the first mutation step, as a share of range"
        )
        self_adaptive: bool = Field(True, description="Whether step sizes evolve with the points")

    options: Options

    def _ranking(self, population: Population) -> Costs:
        """(k,) keys by which both parents and survivors are chosen, lower being better."""
        return population.costs

    @property
    def _children(self) -> int:
        return max(1, round(self.options.gap * self.options.population))

    def _start_memory(self) -> Heritage:
        steps = np.full((self.options.population, self._dimension), self.options.step)
        return Heritage(steps, np.empty((0, self._dimension)))

    def _vary(self, members: Population) -> Points:
        heritage: Heritage = self._state.memory
        rng, count, axes = self._rng, self._children, np.arange(self._dimension)
        if heritage.baseline is None:
            heritage.baseline = baseline_of(members.costs)
        parents = tournament(rng, self._ranking(members), 2 * count, self.options.tournament)
        mothers, fathers = parents.reshape(2, count, 1)
        donors = np.where(rng.random((count, len(axes))) < 0.5, mothers, fathers)
        steps = heritage.trial_steps = self._mutated(heritage.steps[donors, axes])
        return mirror(members.points[donors, axes] + steps * rng.standard_normal(steps.shape))

    def _mutated(self, steps: Floats) -> Floats:
        if not self.options.self_adaptive:
            return steps
        size = self.options.population  # where textbooks have D, the authors' program has this
        shared = self._rng.normal(0.0, LEARNING / np.sqrt(2 * size), (len(steps), 1))
        own = self._rng.normal(0.0, LEARNING / np.sqrt(2 * np.sqrt(size)), steps.shape)
        return np.clip(steps * np.exp(shared + own), *STEP_RANGE)

    def _select(self, members: Population, trials: Population) -> Population:
        heritage: Heritage = self._state.memory
        pool = members.join(trials)
        rows = round_robin(self._rng, self._ranking(pool), len(members), self.options.duels)
        heritage.steps = np.concatenate([heritage.steps, heritage.trial_steps])[rows]
        return pool.take(rows)

    def _candidates(self) -> Candidates:
        members = self._state.members
        if self._state.number:
            offsets = np.abs(members.points - members.best(1).points).max(axis=1)
            if np.median(offsets) < COLLAPSED:
                return Candidates(members.points, members.costs, offsets < COLLAPSED)
        return super()._candidates()


class ScheduledEA(StandardEA):
    """The same algorithm with a ranking that changes over the run."""

    class Options(StandardEA.Options):
        horizon: int | None = Field(
            None,
            ge=1,
            description="The evaluations that the schedule spans; the budget, or else a million",
        )

    options: Options

    @property
    def _progress(self) -> float:
        """The share of the horizon that has passed."""
        horizon = self.options.horizon or self.budget or PAPER_BUDGET
        return self._state.number * self._children / horizon
