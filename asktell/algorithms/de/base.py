"""The options and the mutations that the differential evolution family shares."""

from typing import Annotated, TypeAlias

from pydantic import Field

from asktell.algorithms.generational import Generational, Population
from asktell.core.arrays import Floats, Indices, Points
from asktell.operators.differential import Randomization, binomial_crossover, donors, scaled

Scale: TypeAlias = Annotated[
    float, Field(gt=0, le=10, description="F, the factor on each differential")
]
CrossoverRate: TypeAlias = Annotated[
    float, Field(ge=0, le=1, description="CR, the chance that a variable comes from the mutant")
]


class Differential(Generational):
    """A population that mutates by the differences between its members.

    Mutants and trials may leave the cube; each method mirrors them back.
    """

    class Options(Generational.Options):
        scale: Scale = 1.0
        randomization: Randomization = Field(
            "none", description="How F varies: none, dither, jitter or additive-jitter"
        )
        spread: float = Field(0.01, ge=0, le=10, description="sigma, the size of the randomization")

    options: Options

    def _mutants(self, members: Population, rows: Indices) -> Points:
        """The members at `rows`, each moved by the difference of two others (eqs. 5.8 to 5.10)."""
        mutants: Points = members.points[rows] + self._steps(self._differentials(members, rows))
        return mutants

    def _differentials(self, members: Population, rows: Indices) -> Floats:
        first, second = donors(self._rng, len(members), rows, 2)
        differentials: Floats = members.points[first] - members.points[second]
        return differentials

    def _steps(self, differentials: Floats) -> Floats:
        options = self.options
        return scaled(
            self._rng, differentials, options.scale, options.randomization, options.spread
        )


class Classic(Differential):
    """A population that varies by DE/rand/1/bin."""

    class Options(Differential.Options):
        crossover_rate: CrossoverRate = 1.0

    options: Options

    def _trials(self, points: Points, rows: Indices, groups: Indices | None = None) -> Points:
        """A trial for each of `points` (n, D) at `rows`, from three others (eqs. 5.1 and 5.2).

        With `groups` (n,), labels in ascending order, the three are of the target's group.
        """
        if groups is None:
            chosen = donors(self._rng, len(points), rows, 3)
        else:
            starts = groups.searchsorted(groups[rows])
            sizes = groups.searchsorted(groups[rows], "right") - starts
            chosen = starts + donors(self._rng, sizes, rows - starts, 3)
        base, first, second = points.take(chosen, axis=0)
        mutants: Points = base + self._steps(first - second)
        if self.options.crossover_rate == 1:
            return mutants
        return binomial_crossover(self._rng, points[rows], mutants, self.options.crossover_rate)
