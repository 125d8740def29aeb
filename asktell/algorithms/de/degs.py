"""DEGS: classic differential evolution."""

import numpy as np

from asktell.algorithms.de.base import Classic
from asktell.algorithms.generational import Population
from asktell.algorithms.restarting import Restarting
from asktell.core.arrays import Points
from asktell.operators.bounds import mirror


class DEGS(Classic, Restarting):
    """Classic differential evolution, DE/rand/1/bin, with global selection (Rönkkönen 2009).

    Each member competes with a trial made from three others (Algorithm 2), so the population
    tends to one optimum. The default `scale` of 1 also jumps between evenly spaced optima and
    holds them all; 0.5 closes in on a single one much sooner.

    Departure: a population that has met in one point is reported as converged, and a new one
    is sampled. Up to `population` evaluations can run at once.
    """

    name = "degs"

    def _vary(self, members: Population) -> Points:
        return mirror(self._trials(members.points, np.arange(len(members))))

    def _select(self, members: Population, trials: Population) -> Population:
        return members.unless_matched(trials)  # eq. 5.3
