"""Brent's minimisation along a line (Brent 1973, chapter 5), for many lines at once."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask
from asktell.core.costs import LARGEST, feasible
from asktell.core.record import record
from asktell.core.rows import Rows

GOLDEN_SECTION = (3 - 5**0.5) / 2
RELATIVE_TOLERANCE = 2e-4
"""Of the distance travelled. The next line corrects this one, so more digits would be wasted."""
ABSOLUTE_TOLERANCE = 1e-11
"""Ends a search whose minimum is at the start of its line."""


@record("brent.Brent")
class Brent(Rows):
    """k searches, each for the position of a minimum between `low` and `high`.

    Call `ask` and `tell` in turn. `lines` are the caller's labels.
    """

    lines: Indices
    low: Floats
    high: Floats
    best: Floats
    second: Floats
    third: Floats
    best_cost: Costs
    second_cost: Costs
    third_cost: Costs
    trial: Floats
    step: Floats
    earlier_step: Floats

    @staticmethod
    def start(lines: Indices, end: Floats, best: Floats, other_end: Floats, cost: Costs) -> "Brent":
        """Searches between two ends, with `best`, which has `cost`, inside."""
        low, high = np.minimum(end, other_end), np.maximum(end, other_end)
        still = np.zeros(len(lines))
        return Brent(lines, low, high, best, best, best, cost, cost, cost, best, still, still)

    def ask(self) -> Floats:
        """The next position (k,) on each line."""
        best, tolerance = self.best, self._tolerance()
        below, above = self.low - best, self.high - best
        longer_side = np.where(above > -below, above, below)

        jump = self._jump_to_vertex()
        earlier = np.abs(self.earlier_step)
        # A parabola is trusted only while its steps stay inside and keep shrinking.
        trusted = (earlier > tolerance) & (np.abs(jump) < earlier / 2)
        trusted &= (below < jump) & (jump < above)
        at_an_end = np.minimum(jump - below, above - jump) < 2 * tolerance
        jump = np.where(at_an_end, np.copysign(tolerance, longer_side), jump)

        self.earlier_step = np.where(trusted, self.step, longer_side)
        self.step = np.where(trusted, jump, GOLDEN_SECTION * longer_side)
        length = np.maximum(np.abs(self.step), tolerance)
        self.trial = best + np.where(self.step >= 0, length, -length)
        return self.trial

    def tell(self, costs: Costs) -> Mask:
        """Narrow each interval by the `costs` (k,) of the trials; which are now narrow enough."""
        trial, best, second = self.trial, self.best, self.second
        is_best = costs <= self.best_cost
        loser, loser_cost = np.where(is_best, best, trial), np.maximum(costs, self.best_cost)
        in_top_two = (costs <= self.second_cost) | (second == best)
        in_top_three = (costs <= self.third_cost) | (self.third == best) | (self.third == second)

        self.third = np.where(in_top_two, second, np.where(in_top_three, trial, self.third))
        third_cost = np.where(in_top_three, costs, self.third_cost)
        self.third_cost = np.where(in_top_two, self.second_cost, third_cost)
        self.second = np.where(in_top_two, loser, second)
        self.second_cost = np.where(in_top_two, loser_cost, self.second_cost)
        self.best = np.where(is_best, trial, best)
        self.best_cost = np.minimum(costs, self.best_cost)

        cuts_below = loser < self.best
        self.low = np.where(cuts_below, loser, self.low)
        self.high = np.where(cuts_below, self.high, loser)
        return np.maximum(self.best - self.low, self.high - self.best) < 2 * self._tolerance()

    def _tolerance(self) -> Floats:
        return RELATIVE_TOLERANCE * np.abs(self.best) + ABSOLUTE_TOLERANCE

    def _jump_to_vertex(self) -> Floats:
        """From `best` to the vertex of the parabola through the top three; infinite if none."""
        best_cost = np.minimum(self.best_cost, LARGEST)
        from_second, from_third = self.best - self.second, self.best - self.third
        r = from_second * (best_cost - np.minimum(self.third_cost, LARGEST))
        q = from_third * (best_cost - np.minimum(self.second_cost, LARGEST))
        exists = (q != r) & feasible(np.maximum(self.second_cost, self.third_cost))
        jump = np.full(len(self), np.inf)
        np.divide(from_second * r - from_third * q, 2 * (q - r), out=jump, where=exists)
        return jump
