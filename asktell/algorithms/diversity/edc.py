"""Explicit diversity control."""

import math

import numpy as np
from pydantic import Field

from asktell.algorithms.diversity.standard import ScheduledEA
from asktell.algorithms.generational import Population
from asktell.core.arrays import Costs, Floats
from asktell.core.costs import feasible
from asktell.operators.sharing import mean_distances, positive_fitness

PAPER_DIMENSION = 10
"""Distances grow with the root of the dimension, so they are rescaled to the paper's."""


class EDC(ScheduledEA):
    """Explicit diversity control: hold the spread to a falling curve (Chandra et al., III-A).

    This is `standard-ea` ranked by a blend of fitness and mean distance to the others. The
    further the members' spread falls under the curve, the more distance weighs. Once the curve
    reaches 0 fitness alone counts, so the run ends on one optimum. Members that stay wider than the
    curve also go by fitness alone, so a short run may be exactly that of `standard-ea`.

    Departure: the paper adds its raw score to a raw distance, which is `value_scale=10` on its
    problem. By default values may have any sign and scale: fitness runs from 0 at the first
    sample's worse quartile up to the best member's, which grows from 0 to 1 along the curve, as
    the paper's score does. Distances are shares of the range, times the root of 10 / D.

    `population` times `gap` evaluations can run at once.
    """

    name = "edc"

    class Options(ScheduledEA.Options):
        diversity: float = Field(
            0.4,
            ge=0,
            le=10,
            description="The curve's first mean distance to the centroid; a uniform sample has 0.9",
        )
        slope: float = Field(
            0.1, ge=1e-6, le=1e6, description="c; the smaller, the sooner the curve drops"
        )
        end: float = Field(0.48, ge=0, le=1, description="When the curve reaches 0, from 0 to 1")
        value_scale: float | None = Field(
            None,
            ge=1e-100,
            le=1e100,
            description="The gain in value that weighs as much as a distance of the whole range",
        )

    options: Options

    def _ideal(self) -> float:
        """The curve now: a hyperbola that falls from `diversity` to 0 at `end`."""
        options = self.options
        if self._progress >= options.end:
            return 0.0
        b = options.slope / (options.diversity + options.slope)
        return options.slope * (1 / (b + (1 - b) * self._progress / options.end) - 1)

    def _ranking(self, population: Population) -> Costs:
        if (ideal := self._ideal()) <= 0:
            return population.costs
        unit = math.sqrt(self._dimension / PAPER_DIMENSION)
        members = self._state.members.points
        current = np.linalg.norm(members - members.mean(axis=0), axis=1).mean() / unit
        if current >= ideal:
            return population.costs
        alpha = current / ideal
        # Eq. 3. The authors' program sums over the children too, yet divides by the members alone.
        distances = mean_distances(population.points) * len(population) / len(members) / unit
        blend = alpha * self._fitness(population.costs) + (1 - alpha) * distances  # eq. 4
        return np.where(feasible(population.costs), -blend, population.costs)

    def _fitness(self, costs: Costs) -> Floats:
        """(k,) on the scale of distances, higher being better."""
        if scale := self.options.value_scale:
            return np.where(feasible(costs), -costs, 0.0) / scale
        height = (self._progress / self.options.end) ** 2
        return height * positive_fitness(costs, self._state.memory.baseline)
