"""The options and the mutation that the differential evolution family shares."""

from pydantic import Field

from asktell.algorithms.generational import Generational, Population
from asktell.arrays import Indices, Points
from asktell.operators.bounds import mirror
from asktell.operators.differential import Randomization, donors, scaled


class Differential(Generational):
    """A population that mutates by the differences between its members."""

    class Options(Generational.Options):
        scale: float = Field(1.0, gt=0, le=10, description="F, the factor on each differential")
        randomization: Randomization = Field(
            "none", description="How F varies: none, dither, jitter or additive-jitter"
        )
        spread: float = Field(0.01, ge=0, le=10, description="sigma, the size of the randomization")

    options: Options

    def _mutants(self, members: Population, rows: Indices) -> Points:
        """The members at `rows`, each moved by the difference of two others (eqs. 5.8 to 5.10)."""
        options, points = self.options, members.points
        first, second = points[donors(self._rng, len(points), rows, 2)]
        steps = scaled(
            self._rng, first - second, options.scale, options.randomization, options.spread
        )
        return mirror(points[rows] + steps)
