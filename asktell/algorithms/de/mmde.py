"""MMDE: subpopulations that start again in ever smaller parts, and an archive of their finds."""

import numpy as np
from pydantic import Field

from asktell.algorithms.archiving import Archive
from asktell.algorithms.de.base import Classic, CrossoverRate, Scale
from asktell.algorithms.de.subpopulations import Subpopulation, sample_cells, split
from asktell.algorithms.generational import Population
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Indices, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.operators.bounds import mirror
from asktell.operators.hill_valley import probes, share_a_basin

SAME_POINT = 1e-4
"""Archive entries this close are one optimum, with no test."""
SETTLED = 1e-6
"""A subpopulation this narrow has converged, and rests until the epoch ends."""


@record("mmde.Epoch")
class Epoch:
    archive: Archive
    active: Indices
    """The members whose subpopulations have not converged."""
    suspects: Indices
    """Archive rows that the open block tests against a better entry."""
    number: int = 1
    """Also how many parts of the space there are for each subpopulation."""
    age: int = 0
    """In generations."""


class MMDE(Classic):
    """Multiresolution multipopulation differential evolution (Zaharie 2004, as in Rönkkönen 2009).

    The space is divided among the subpopulations, and each runs DE/rand/1/bin for an epoch
    (section 5.4.4). Their best points then enter an archive, less those that a hill-valley test
    finds in a known basin, and they start again in smaller parts, away from what is known.

    Departures: a subpopulation that has converged rests, and the epoch ends early once all do.
    An entry is tested only against its neighbours. Up to `population` evaluations can run at
    once, and fewer late in an epoch.
    """

    name = "mmde"

    class Options(Classic.Options):
        scale: Scale = 0.5
        crossover_rate: CrossoverRate = 0.9
        subpopulation: Subpopulation = 20
        epoch: int | None = Field(
            None, ge=1, description="The most generations in an epoch; 30 D by default"
        )

    options: Options

    def _start_memory(self) -> Epoch:
        archive = Archive.empty(self._dimension)
        return Epoch(archive, np.arange(self.options.population), np.empty(0, np.intp))

    def _sample(self, count: int) -> Points:
        epoch: Epoch = self._state.memory
        groups = self._groups()
        cells = epoch.number * (int(groups[-1]) + 1)
        return sample_cells(self._rng, groups, cells, epoch.archive.points)[-count:]

    def _vary(self, members: Population) -> Points:
        epoch: Epoch = self._state.memory
        if len(epoch.active):
            return mirror(self._trials(members.points, epoch.active, self._groups()))
        tests = self._archive(members)
        epoch.number += 1
        return np.concatenate([self._sample(len(members)), tests])

    def _select(self, members: Population, trials: Population) -> Population:
        epoch: Epoch = self._state.memory
        if not len(epoch.active):
            return self._begin_epoch(trials)
        members = members.challenged(epoch.active, trials)  # eq. 5.3
        epoch.age += 1
        over = epoch.age >= (self.options.epoch or 30 * self._dimension)
        epoch.active = np.flatnonzero(~(self._leaders(members).converged[self._groups()] | over))
        return members

    def _archive(self, members: Population) -> Points:
        """Enter each subpopulation's best. Returns the probes that will show up repeats."""
        epoch: Epoch = self._state.memory
        leaders = self._leaders(members)
        archive = epoch.archive.join(leaders.take(feasible(leaders.costs)))
        worse, better = _pairs(archive, len(epoch.archive))
        twins = np.linalg.norm(archive.points[worse] - archive.points[better], axis=1) <= SAME_POINT
        archive.converged[better[twins & archive.converged[worse]]] = True
        kept = np.delete(np.arange(len(archive)), worse[twins])
        tested = np.isin(worse, kept)
        epoch.archive, epoch.suspects = archive.take(kept), kept.searchsorted(worse[tested])
        return probes(archive.points[worse[tested]], archive.points[better[tested]])

    def _begin_epoch(self, block: Population) -> Population:
        epoch: Epoch = self._state.memory
        size = self.options.population
        repeats = share_a_basin(epoch.archive.costs[epoch.suspects], block.costs[size:])
        kept = np.delete(np.arange(len(epoch.archive)), epoch.suspects[repeats])
        epoch.archive, epoch.active, epoch.age = epoch.archive.take(kept), np.arange(size), 0
        return block.take(slice(size))

    def _candidates(self) -> Candidates:
        if not self._state.number:
            return super()._candidates()
        epoch: Epoch = self._state.memory
        return epoch.archive.join(self._leaders(self._state.members)).candidates()

    def _groups(self) -> Indices:
        return split(self.options.population, self.options.subpopulation)

    def _leaders(self, members: Population) -> Archive:
        """The best member of each subpopulation, and whether that has converged."""
        groups = self._groups()
        starts = groups.searchsorted(np.arange(groups[-1] + 1))
        best = members.take(np.lexsort((members.costs, groups))[starts])
        widths = np.maximum.reduceat(members.points, starts)
        widths -= np.minimum.reduceat(members.points, starts)
        return Archive(best.points, best.costs, np.asarray((widths <= self._cell + SETTLED).all(1)))


def _pairs(archive: Archive, old: int) -> tuple[Indices, Indices]:
    """Worse and better rows that may share a basin, given that the first `old` do not."""
    ranks = np.argsort(np.argsort(archive.costs, kind="stable"))
    pairs = []
    for row in range(old, len(archive)):
        distances = np.linalg.norm(archive.points - archive.points[row], axis=1)
        if ranks[row]:
            pairs.append((row, np.where(ranks < ranks[row], distances, np.inf).argmin()))
        if old and ranks[nearest := int(distances[:old].argmin())] > ranks[row]:
            pairs.append((nearest, np.intp(row)))
    worse, better = np.array(pairs, np.intp).reshape(-1, 2).T
    return worse, better
