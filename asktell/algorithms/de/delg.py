"""DELG: differential evolution with local selection and gradient descent."""

import numpy as np
from pydantic import Field

from asktell.algorithms.de.base import Differential
from asktell.algorithms.generational import Population
from asktell.arrays import Floats, Indices, Points
from asktell.basins import Candidates
from asktell.costs import feasible
from asktell.record import record
from asktell.searches.descent import Descent, DescentOptions

SAME_OPTIMUM = 1e-6
"""A member this close to where its line search stalled still counts as converged."""


@record
class Moves:
    descent: Descent
    """One line for each member."""
    mutating: Indices
    """The members whose mutants lead the open block."""
    stalls: Points
    """Where a line search of each member last gained nothing; infinite if none has."""


class DELG(Differential):
    """Differential evolution with local selection and gradient descent (Rönkkönen 2009).

    At each turn a member either jumps by the difference of two others or makes one line search
    down its gradient (Algorithm 5). It competes only with its own trial, so each is a niche.
    It suits smooth problems and many equally good optima, and tends to abandon lesser ones.

    Departures: a member takes its next turn as soon as its last has ended, without waiting for
    the generation's longest line search. One that is infeasible, or whose line search from the
    same point gained nothing, always jumps. Gradients are one-sided at bounds and failures, and
    are taken again over a wider span where values tie and none falls.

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
        return Moves(descent, np.empty(0, np.intp), np.full((size, self._dimension), np.inf))

    def _vary(self, members: Population) -> Points:
        moves: Moves = self._state.memory
        descent = moves.descent
        able = ~descent.busy & feasible(members.costs) & (self._from_stall(members) > 0)
        local = np.flatnonzero(able & (self._rng.random(len(members)) >= self.options.global_rate))
        descent.begin(local, members.points[local], members.costs[local])
        moves.mutating = np.flatnonzero(~descent.busy)
        return np.concatenate([self._mutants(members, moves.mutating), descent.ask()])

    def _select(self, members: Population, trials: Population) -> Population:
        moves: Moves = self._state.memory
        mutants = trials.take(slice(len(moves.mutating)))
        steps = moves.descent.tell(trials.costs[len(mutants) :])
        moves.stalls[steps.lines[~steps.gained]] = steps.points[~steps.gained]
        rows = np.concatenate([moves.mutating, steps.lines])
        ended = mutants.join(Population(steps.points, steps.costs))
        return members.challenged(rows, ended)  # eq. 5.3

    def _candidates(self) -> Candidates:
        if not self._state.number:
            return super()._candidates()
        moves: Moves = self._state.memory
        steps = moves.descent.so_far()
        members = self._state.members.challenged(steps.lines, Population(steps.points, steps.costs))
        return Candidates(members.points, members.costs, self._from_stall(members) <= SAME_OPTIMUM)

    def _from_stall(self, members: Population) -> Floats:
        distances: Floats = np.abs(members.points - self._state.memory.stalls).max(axis=1)
        return distances
