"""SHDE: differential evolution with fitness sharing."""

import numpy as np
from pydantic import Field

from asktell.algorithms.de.base import Classic, CrossoverRate, Scale
from asktell.algorithms.generational import Population
from asktell.core.arrays import Points
from asktell.operators.bounds import mirror
from asktell.operators.sharing import niche_counts, shared_costs


class SHDE(Classic):
    """Sharing differential evolution (Thomsen 2004, as in Rönkkönen 2009).

    Members and their DE/rand/1/bin trials divide their fitness by how crowded they are, and the
    better half survives, always with the best point (section 5.4.1). It spreads over the good
    regions but refines them poorly; CRDE beat it in all of Thomsen's tests.

    Departure: fitness is the height above the generation's worst value, so any sign and scale
    work. Up to `population` evaluations can run at once.
    """

    name = "shde"
    _tests_convergence = False

    class Options(Classic.Options):
        scale: Scale = 0.5
        crossover_rate: CrossoverRate = 0.9
        radius: float = Field(
            0.1,
            gt=0,
            le=1000,
            description="sigma_rad, the reach of sharing, as a part of the range",
        )
        alpha: float = Field(1.0, gt=0, le=100, description="The shape of the sharing function")

    options: Options

    def _vary(self, members: Population) -> Points:
        return mirror(self._trials(members.points, np.arange(len(members))))

    def _select(self, members: Population, trials: Population) -> Population:
        pool = members.join(trials)
        counts = niche_counts(pool.points, self.options.radius, self.options.alpha)
        shared = shared_costs(pool.costs, counts)  # eq. 3.2
        shared[pool.costs.argmin()] = -np.inf
        return pool.take(np.argsort(shared, kind="stable")[: len(members)])
