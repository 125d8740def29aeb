"""DELG and DECG: differential evolution with gradient descent."""

import numpy as np
from pydantic import Field

from asktell.algorithms.de.base import Differential
from asktell.algorithms.de.crowding import Crowding, CrowdingOptions
from asktell.algorithms.generational import Population
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Indices, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.operators.bounds import mirror
from asktell.searches.descent import Descent, DescentOptions

SAME_OPTIMUM = 1e-6
"""A member this close to where a line search stalled counts as converged."""


@record("delg.Moves")
class Moves:
    descent: Descent
    """One line for each member."""
    mutating: Indices
    """The members whose mutants lead the open block."""
    aims: Points
    """Those mutants before mirroring."""
    stalls: Points
    """Where a line search of each member last gained nothing; infinite if none has."""


@record("delg.CrowdedMoves")
class CrowdedMoves(Moves):
    crowding: Crowding


class DELG(Differential):
    """Differential evolution with local selection and gradient descent (Rönkkönen 2009).

    At each turn a member either jumps by the difference of two others or makes one line search
    down its gradient (Algorithm 5). It competes only with its own trial, so each is a niche.
    It suits smooth problems and many equally good optima, and tends to abandon lesser ones.

    Departures: a member takes its next turn as soon as its last has ended, without waiting for
    the generation's longest line search. One that is infeasible, or has not moved since its last
    line search began, always jumps; with `global_rate=0` the latter waits until all searches
    have ended. Gradients are one-sided at bounds and failures, and are taken again over a wider
    span where values tie and none falls.

    At least `population` evaluations can run at once, less any that history answers.
    """

    name = "delg"

    class Options(DescentOptions, Differential.Options):
        global_rate: float = Field(
            0.9, ge=0, le=1, description="PX, the chance of a mutation in place of a line search"
        )

    options: Options

    def _start_memory(self) -> Moves:
        size = self.options.population
        descent = Descent.idle(size, self._cell, self.options)
        stalls = np.full((size, self._dimension), np.inf)
        return Moves(descent, np.empty(0, np.intp), np.empty((0, self._dimension)), stalls)

    def _vary(self, members: Population) -> Points:
        return self._take_turns(members, np.flatnonzero(~self._state.memory.descent.busy))

    def _select(self, members: Population, trials: Population) -> Population:
        return members.challenged(*self._ended_turns(trials))  # eq. 5.3

    def _take_turns(self, members: Population, rows: Indices) -> Points:
        """Give the idle members at `rows` a turn. Returns their mutants, then the lines' points."""
        moves: Moves = self._state.memory
        descent = moves.descent
        local = rows[self._rng.random(len(rows)) >= self.options.global_rate]
        moved = (members.points[local] != descent.origins[local]).any(axis=1)
        local = local[moved & feasible(members.costs[local])]
        descent.begin(local, members.points[local], members.costs[local])
        moves.mutating = rows[~descent.busy[rows]]
        if not self.options.global_rate and descent.busy.any():
            moves.mutating = moves.mutating[~feasible(members.costs[moves.mutating])]
        moves.aims = self._mutants(members, moves.mutating)
        return np.concatenate([mirror(moves.aims), descent.ask()])

    def _ended_turns(self, block: Population) -> tuple[Indices, Population]:
        """The members whose turns end with this block, and their trials."""
        moves: Moves = self._state.memory
        mutants = block.take(slice(len(moves.mutating)))
        steps = moves.descent.tell(block.costs[len(mutants) :])
        stalled = ~steps.gained & ~moves.descent.on_plateau[steps.lines]
        moves.stalls[steps.lines[stalled]] = steps.points[stalled]
        rows = np.concatenate([moves.mutating, steps.lines])
        return rows, mutants.join(Population(steps.points, steps.costs))

    def _seats(self, members: Population, rows: Indices, trials: Points) -> Indices:
        """The members with which the `trials` of those at `rows` compete."""
        return rows

    def _candidates(self) -> Candidates:
        from scipy.spatial import KDTree

        if not self._state.number:
            return super()._candidates()
        moves: Moves = self._state.memory
        members, steps = self._state.members, moves.descent.so_far()
        seats = self._seats(members, steps.lines, steps.points)
        members = members.challenged(seats, Population(steps.points, steps.costs))
        stalls = moves.stalls[np.isfinite(moves.stalls[:, 0])]
        distances, _ = KDTree(stalls).query(members.points, p=np.inf)
        return Candidates(members.points, members.costs, np.asarray(distances) <= SAME_OPTIMUM)


class DECG(DELG):
    """Differential evolution with crowding and gradient descent (Rönkkönen 2009).

    The turns of DELG, but each trial competes with the nearest member (Algorithm 6), so lesser
    optima survive. With `hill_valley` (HDECG) a trial must also lie in that member's basin, a test
    of five evaluations for each improvement.

    Departures: those of DELG. The thesis replaces members one at a time, which is `batch=1`. A
    larger batch has that many turns under way, and a hill-valley test runs beside later turns.
    His figures are those of `mirror_first=False`; see CRDE.
    At least `batch` evaluations can run at once, by default `population`.
    """

    name = "decg"

    class Options(CrowdingOptions, DELG.Options):
        pass

    options: Options

    def _start_memory(self) -> CrowdedMoves:
        moves = super()._start_memory()
        crowding = Crowding.start(self._dimension, self.options.hill_valley)
        return CrowdedMoves(moves.descent, moves.mutating, moves.aims, moves.stalls, crowding)

    def _vary(self, members: Population) -> Points:
        moves: CrowdedMoves = self._state.memory
        idle = np.flatnonzero(~moves.descent.busy)
        free = (self.options.batch or len(members)) - (len(members) - len(idle))
        turns = self._take_turns(members, moves.crowding.next_turns(idle, free))
        return np.concatenate([moves.crowding.ask(), turns])

    def _select(self, members: Population, trials: Population) -> Population:
        moves: CrowdedMoves = self._state.memory
        crowding, aims = moves.crowding, moves.aims
        members = crowding.tell(members, trials.costs[: crowding.asked])
        _, ended = self._ended_turns(trials.take(slice(crowding.asked, None)))
        places = ended.points
        if not self.options.mirror_first:
            places = np.concatenate([aims, places[len(aims) :]])
        return crowding.compete(members, members.nearest(places), ended)

    def _seats(self, members: Population, rows: Indices, trials: Points) -> Indices:
        return members.nearest(trials)
