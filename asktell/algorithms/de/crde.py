"""CRDE and MCDE: differential evolution with crowding, in one population or several."""

import numpy as np

from asktell.algorithms.de.base import Classic, CrossoverRate, Scale
from asktell.algorithms.de.crowding import Crowding, CrowdingOptions
from asktell.algorithms.de.subpopulations import Subpopulation, sample_cells, split
from asktell.algorithms.generational import Population
from asktell.core.arrays import Indices, Points
from asktell.core.record import record
from asktell.operators.bounds import mirror


@record("crde.Turns")
class Turns:
    crowding: Crowding
    rows: Indices
    """The members whose trials lead the open block."""
    aims: Points
    """Those trials before mirroring."""


class CRDE(Classic):
    """Crowding differential evolution (Thomsen 2004, as in Rönkkönen 2009).

    A DE/rand/1/bin trial competes with the nearest member (section 5.4.2), so lesser optima
    survive and no radius is needed. It converges slowly. With `hill_valley` (HCRDE) a trial
    must also lie in that member's basin, a test of five evaluations for each improvement.

    Departures: the thesis replaces members one at a time, which is `batch=1`. A larger batch
    makes its trials from the same members, and a hill-valley test runs beside the next batch.
    His figures are those of `mirror_first=False`, under which a trial from beyond a bound can
    take the seat of a member near it: faster to converge, but lesser optima there are lost.
    `batch` evaluations can run at once, by default `population`.
    """

    name = "crde"
    _tests_convergence = False

    class Options(CrowdingOptions, Classic.Options):
        scale: Scale = 0.5

    options: Options

    def _start_memory(self) -> Turns:
        crowding = Crowding.start(self._dimension, self.options.hill_valley)
        return Turns(crowding, np.empty(0, np.intp), np.empty((0, self._dimension)))

    def _vary(self, members: Population) -> Points:
        turns: Turns = self._state.memory
        size = len(members)
        turns.rows = turns.crowding.next_turns(np.arange(size), self.options.batch or size)
        turns.aims = self._trials(members.points, turns.rows, self._groups())
        return np.concatenate([mirror(turns.aims), turns.crowding.ask()])

    def _select(self, members: Population, trials: Population) -> Population:
        turns: Turns = self._state.memory
        members = turns.crowding.tell(members, trials.costs[len(turns.rows) :])
        trials = trials.take(slice(len(turns.rows)))
        places = trials.points if self.options.mirror_first else turns.aims
        return turns.crowding.compete(members, self._seats(members, places), trials)

    def _groups(self) -> Indices | None:
        """Each member's subpopulation, if there are any."""
        return None

    def _seats(self, members: Population, trials: Points) -> Indices:
        """The rows of the members with which `trials` compete."""
        return members.nearest(trials)


class MCDE(CRDE):
    """Multipopulation crowding differential evolution (Zaharie 2004, as in Rönkkönen 2009).

    The space is divided among the subpopulations, and each runs CRDE by itself, free to leave
    its part (section 5.4.4). Small subpopulations converge sooner than one large one.

    `batch` trades one-at-a-time replacement for parallel work, as in CRDE: that many
    evaluations can run at once, by default `population`.
    """

    name = "mcde"

    class Options(CRDE.Options):
        crossover_rate: CrossoverRate = 0.9
        subpopulation: Subpopulation = 25

    options: Options

    def _sample(self, count: int) -> Points:
        groups = self._groups()
        nowhere = np.empty((0, self._dimension))
        return sample_cells(self._rng, groups, int(groups[-1]) + 1, nowhere)[-count:]

    def _groups(self) -> Indices:
        return split(self.options.population, self.options.subpopulation)

    def _seats(self, members: Population, trials: Points) -> Indices:
        groups = self._groups()
        homes = groups[self._state.memory.rows]
        seats = np.empty(len(trials), np.intp)
        for home in np.unique(homes):
            rows, own = np.flatnonzero(groups == home), homes == home
            seats[own] = rows[members.take(rows).nearest(trials[own])]
        return seats
