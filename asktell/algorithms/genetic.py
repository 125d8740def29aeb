"""The variation that the plain genetic algorithms share."""

from pydantic import Field

from asktell.algorithms.generational import Generational
from asktell.core.arrays import Points
from asktell.operators.bounds import mirror
from asktell.operators.crossover import simulated_binary


class Genetic(Generational):
    """A population that breeds by simulated binary crossover and Gaussian mutation."""

    class Options(Generational.Options):
        crossover_index: float = Field(
            20.0, ge=0, description="eta; the larger, the closer children are to their parents"
        )
        crossover_rate: float = Field(
            0.5, ge=0, le=1, description="The chance that each variable is crossed"
        )
        step: float = Field(
            0.005, gt=0, le=1, description="sigma, the mutation step, as a share of the range"
        )

    options: Options

    def _breed(self, parents: Points) -> Points:
        """(2k, D) children of `parents` (2k, D), of which rows i and k + i are mates."""
        options, half = self.options, len(parents) // 2
        children = simulated_binary(
            self._rng,
            parents[:half],
            parents[half:],
            options.crossover_index,
            options.crossover_rate,
        )
        return mirror(self._rng.normal(children, options.step))
