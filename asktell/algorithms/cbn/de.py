"""CBN-DE: clustering-based niching around differential evolution."""

from pydantic import Field

from asktell.algorithms.cbn.frame import ClusterNiching
from asktell.algorithms.generational import Population
from asktell.core.arrays import Points
from asktell.operators.bounds import mirror
from asktell.operators.differential import binomial_crossover
from asktell.operators.groups import Groups


class CBNDE(ClusterNiching):
    """Clustering-based niching with differential evolution (Kronfeld and Zell 2010).

    As `CBNPSO`, but each group runs DE/current-to-best/2: a member moves towards its group's
    best and by the difference of two mates. Species are small for DE, so it is slow to refine
    an optimum in many dimensions.

    Departures: those of `CBNPSO`.

    Up to `population` evaluations can run at once.
    """

    name = "cbn-de"

    class Options(ClusterNiching.Options):
        scale: float = Field(0.8, gt=0, le=10, description="F, the factor on the differential")
        greed: float = Field(0.6, ge=0, le=2, description="lambda, the pull of the group's best")
        crossover_rate: float = Field(
            0.6, ge=0, le=1, description="k, the chance that a variable comes from the mutant"
        )

    options: Options

    def _breed(self, members: Population, traits: None, groups: Groups) -> tuple[Points, None]:
        options, points = self.options, members.points
        first, second = groups.pairs(self._rng)
        pull = options.greed * (points[groups.leaders] - points)
        mutants = mirror(points + pull + options.scale * (points[first] - points[second]))
        return binomial_crossover(self._rng, points, mutants, options.crossover_rate), None
