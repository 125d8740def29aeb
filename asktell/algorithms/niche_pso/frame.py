"""A main swarm and its subswarms, with the deactivation of Kronfeld and Zell (2010)."""

from abc import abstractmethod
from typing import Any

import numpy as np
from pydantic import Field

from asktell.algorithms.archiving import Archive, NicheOptions, Progress, niche_widths
from asktell.algorithms.generational import Generational, Population
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Costs, Floats, Indices, Mask, Points
from asktell.core.costs import FAILED
from asktell.core.record import record
from asktell.operators.groups import Groups, cluster_leaders
from asktell.operators.swarm import CONSTRICTION, constricted, first_velocities, fly

FIRST_PROBE = 0.1
"""rho, the half-width of the box in which the leader of a new subswarm samples."""
SUCCESSES, FAILURES = 15, 5
"""After a longer streak of either, each step doubles or halves rho (van den Bergh 2002)."""
PROBE_RANGE = (1e-15, 1.0)
BARREN = 50
"""Steps without gain that end a subswarm which newcomers keep from ever being calm."""


@record("niche_pso.Swarm")
class Swarm:
    """One row for each particle. Their best points are the population's members."""

    positions: Points
    velocities: Floats
    costs: Costs
    """Of the last positions evaluated."""
    calm: Indices
    """For how many steps in a row it has hardly moved, or its value has not changed."""
    leaders: Indices
    """The best of its subswarm, or itself if it is in the main swarm."""
    probes: Floats
    """Its subswarm's rho."""
    streaks: Indices
    """Its subswarm's gains in a row, or minus its failures in a row."""
    progress: Progress
    """Its subswarm's."""
    leaving: Mask
    """Whether it starts again with the open block."""
    archive: Archive
    bonds: Any = None
    """What else the method keeps to link particles."""

    @property
    def in_main(self) -> Mask:
        alone: Mask = np.bincount(self.leaders)[self.leaders] == 1
        return alone


class Subswarms(Generational):
    """Linked particles form a subswarm, which runs the guaranteed-convergence PSO.

    When all of a subswarm are calm, or it has long gained nothing, its best point is archived
    and they start again at random.
    """

    class Options(NicheOptions):
        patience: int = Field(3, ge=1, description="Steps for which a settled particle is calm")
        tolerance: float = Field(
            1e-5, ge=0, lt=1, description="The longest calm step, as a fraction of the range"
        )

    options: Options

    @abstractmethod
    def _links(self, members: Population, swarm: Swarm) -> Mask:
        """(k, k) symmetric: the pairs that belong to one subswarm."""

    @abstractmethod
    def _explore(self, members: Population, swarm: Swarm, groups: Groups) -> Floats:
        """(k, D) velocities, of which those of the main swarm are used."""

    def _start_memory(self) -> Swarm:
        size, dimension = self.options.population, self._dimension
        return Swarm(
            positions=np.zeros((size, dimension)),
            velocities=first_velocities(self._rng, size, dimension),
            costs=np.full(size, FAILED),
            calm=np.zeros(size, np.intp),
            leaders=np.arange(size),
            probes=np.full(size, FIRST_PROBE),
            streaks=np.zeros(size, np.intp),
            progress=Progress.start(size, dimension),
            leaving=np.zeros(size, bool),
            archive=Archive.empty(dimension),
        )

    def _vary(self, members: Population) -> Points:
        swarm: Swarm = self._state.memory
        if self._state.number == 1:
            swarm.positions = members.points.copy()
        swarm.leaders = cluster_leaders(self._links(members, swarm), members.costs)
        in_main = swarm.in_main
        swarm.probes = np.where(in_main, FIRST_PROBE, swarm.probes[swarm.leaders])
        swarm.streaks = np.where(in_main, 0, swarm.streaks[swarm.leaders])
        velocities = self._converge(members, swarm)
        if in_main.any():
            groups = Groups.of(np.where(in_main, len(members), swarm.leaders), members.costs)
            velocities[in_main] = self._explore(members, swarm, groups)[in_main]
        swarm.positions, swarm.velocities = fly(swarm.positions, velocities)
        if self.options.deactivation:
            restless = np.bincount(swarm.leaders, swarm.calm < self.options.patience)
            progress = swarm.progress.after(members.points, members.costs, self.options.tolerance)
            swarm.progress = progress.take(swarm.leaders)
            swarm.leaving = ~in_main & (
                (restless[swarm.leaders] == 0) | (swarm.progress.idle >= BARREN)
            )
            swarm.progress.forget(in_main | swarm.leaving)
            if swarm.leaving.any():
                self._deactivate(members, swarm)
        return swarm.positions

    def _converge(self, members: Population, swarm: Swarm) -> Floats:
        """Followers are drawn to their leader, which samples around its best point."""
        rng, positions, own = self._rng, swarm.positions, members.points
        velocities = constricted(rng, positions, swarm.velocities, own, own[swarm.leaders])
        heads = (swarm.leaders == np.arange(len(own))).nonzero()[0]
        jumps = swarm.probes[heads, None] * rng.uniform(-1, 1, (len(heads), self._dimension))
        velocities[heads] = (own - positions + CONSTRICTION * swarm.velocities)[heads] + jumps
        return velocities

    def _deactivate(self, members: Population, swarm: Swarm) -> None:
        rows = np.flatnonzero(swarm.leaving)
        if self.options.archive:
            heads = np.unique(swarm.leaders[rows])
            widths = niche_widths(members.points, swarm.leaders, heads)
            swarm.archive = swarm.archive.plus(members.points[heads], members.costs[heads], widths)
        swarm.positions[rows] = self._sample(len(rows))
        swarm.velocities[rows] = first_velocities(self._rng, len(rows), self._dimension)
        swarm.leaders[rows] = rows

    def _select(self, members: Population, trials: Population) -> Population:
        swarm: Swarm = self._state.memory
        squares = np.einsum("kd,kd->k", swarm.velocities, swarm.velocities)
        calm = (squares <= self.options.tolerance**2) | (trials.costs == swarm.costs)
        swarm.calm, swarm.costs = np.where(calm & ~swarm.leaving, swarm.calm + 1, 0), trials.costs
        gains = np.bincount(swarm.leaders, trials.costs < members.costs[swarm.leaders])
        swarm.streaks = np.where(
            gains[swarm.leaders], np.maximum(swarm.streaks, 0) + 1, np.minimum(swarm.streaks, 0) - 1
        )
        factors = 1 + (swarm.streaks > SUCCESSES) - 0.5 * (swarm.streaks < -FAILURES)
        swarm.probes = (swarm.probes * factors).clip(*PROBE_RANGE)
        return trials.where((trials.costs < members.costs) | swarm.leaving, members)

    def _candidates(self) -> Candidates:
        swarm: Swarm = self._state.memory
        return swarm.archive.beside(super()._candidates())
