"""Crowding: a trial competes with the member most like it, under the hill-valley rule or not."""

import numpy as np
from pydantic import BaseModel, Field

from asktell.algorithms.generational import Population
from asktell.core.arrays import Costs, Indices, Points
from asktell.core.costs import feasible
from asktell.core.record import record
from asktell.operators.hill_valley import STOPS, probes, share_a_basin


class CrowdingOptions(BaseModel):
    batch: int | None = Field(
        None, ge=1, description="How many members take a turn at once; all by default"
    )
    hill_valley: bool = Field(
        False, description="Whether a trial may replace only a member in its own basin"
    )
    mirror_first: bool = Field(
        True, description="Whether a trial is mirrored into range before its rival is chosen"
    )


@record("crowding.Crowding")
class Crowding:
    """Whose turn it is, and the winning trials that wait for a hill-valley test."""

    hill_valley: bool
    seats: Indices
    """The rows for which the winners compete."""
    holders: Population
    """The members that they beat there."""
    winners: Population
    turn: int = 0
    """The row at which the next batch starts."""

    @staticmethod
    def start(dimension: int, hill_valley: bool) -> "Crowding":
        nobody = Population.nobody(dimension)
        return Crowding(hill_valley, np.empty(0, np.intp), nobody, nobody)

    def next_turns(self, idle: Indices, count: int) -> Indices:
        """The next `count` of the ascending rows `idle`, going round the population."""
        if count >= len(idle):
            return idle
        rows = idle.take(idle.searchsorted(self.turn) + np.arange(count), mode="wrap")
        if count:
            self.turn = int(rows[-1]) + 1
        return rows

    @property
    def asked(self) -> int:
        """How many points `ask` gives."""
        return len(STOPS) * len(self.seats)

    def ask(self) -> Points:
        """The probes for the winners that wait."""
        return probes(self.holders.points, self.winners.points)

    def tell(self, members: Population, costs: Costs) -> Population:
        """Seat the winners that passed, given the `costs` of the probes."""
        if not len(self.seats):
            return members
        passed = share_a_basin(self.holders.costs, costs)
        return members.challenged(self.seats[passed], self.winners.take(passed))

    def compete(self, members: Population, seats: Indices, trials: Population) -> Population:
        """Set each of `trials` against the member at its row in `seats` (eq. 5.12)."""
        if not self.hill_valley:
            return members.challenged(seats, trials)
        held = members.costs[seats]
        direct = ~feasible(held)  # such a member has no basin to protect
        waiting = ~direct & (trials.costs < held)  # a tie is not worth five probes
        self.seats, self.winners = seats[waiting], trials.take(waiting)
        self.holders = members.take(self.seats)
        return members.challenged(seats[direct], trials.take(direct))
