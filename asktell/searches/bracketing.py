"""Enclose a minimum along a line by ever longer steps, for many lines at once."""

import numpy as np

from asktell.core.arrays import Costs, Floats, Indices, Mask
from asktell.core.record import record
from asktell.core.rows import Rows
from asktell.searches.brent import Brent

GOLDEN_RATIO = (1 + 5**0.5) / 2
REACH = 100.0
"""Far past any side of the unit cube: ends a search whose costs drift down wherever it goes."""


@record("bracketing.Bracketing")
class Bracketing(Rows):
    """k walks downhill, each until its cost stops falling (Rönkkönen 2009, section 2.2.1).

    Call `ask` and `tell` in turn. `lines` are the caller's labels.
    """

    lines: Indices
    behind: Floats
    """The end of the bracket that is known; NaN before the first step."""
    best: Floats
    best_cost: Costs
    trial: Floats

    @staticmethod
    def start(lines: Indices, costs: Costs, first_steps: Floats) -> "Bracketing":
        """Walks from position 0, where the lines have `costs`."""
        count = len(lines)
        return Bracketing(lines, np.full(count, np.nan), np.zeros(count), costs, first_steps)

    def ask(self) -> Floats:
        """The next position (k,) on each line."""
        return self.trial

    def tell(self, costs: Costs) -> Mask:
        """Step on, given the `costs` (k,) of the trials; which walks now enclose a minimum."""
        falls = (costs < self.best_cost) & (np.abs(self.trial) < REACH)
        turns = ~falls & np.isnan(self.behind)
        enclosed: Mask = ~(falls | turns)
        self.behind = np.where(falls, self.best, np.where(turns, self.trial, self.behind))
        self.best = np.where(falls, self.trial, self.best)
        self.best_cost = np.where(falls, costs, self.best_cost)
        onward = self.best + GOLDEN_RATIO * (self.best - self.behind)
        self.trial = np.where(enclosed, self.trial, onward)
        return enclosed

    def refinement(self) -> Brent:
        """The searches that go on from walks which enclose a minimum."""
        return Brent.start(self.lines, self.behind, self.best, self.trial, self.best_cost)
