"""Fitness sharing that fades over the run."""

from typing import Literal, Self

from pydantic import Field, model_validator

from asktell.algorithms.diversity.standard import ScheduledEA
from asktell.algorithms.generational import Population
from asktell.core.arrays import Costs
from asktell.operators.sharing import niche_counts, shared_costs


class AdaptiveSharing(ScheduledEA):
    """Fitness sharing that fades, to explore first and then exploit (Chandra et al., III-B).

    This is `standard-ea` ranked by fitness ** beta over niche count. In the middle third of the
    run the radius falls to 0, or beta rises; the fixed schedule is classic sharing. It seeks
    one very good optimum of a rugged function, and does not keep distant ones.

    Departure: fitness is the gain over the first sample's worse quartile, so that values may
    have any sign and scale.

    `population` times `gap` evaluations can run at once.
    """

    name = "adaptive-sharing"

    class Options(ScheduledEA.Options):
        schedule: Literal["fixed", "radius", "beta"] = Field(
            "radius", description="What changes: nothing (fixed), the radius, or beta"
        )
        radius: float = Field(
            0.003, gt=0, description="sigma_s, the first niche radius, as a share of the range"
        )
        alpha: float = Field(1.0, gt=0, le=100, description="The shape of the sharing function")
        final_beta: float = Field(
            10.0, ge=1, le=1000, description="The power on fitness where the beta schedule ends"
        )
        start: float = Field(1 / 3, ge=0, le=1, description="When the change starts, from 0 to 1")
        end: float = Field(2 / 3, gt=0, le=1, description="When the change ends, from 0 to 1")

        @model_validator(mode="after")
        def _starts_before_it_ends(self) -> Self:
            if self.start >= self.end:
                raise ValueError(f"start must be before end, got {self.start:g} and {self.end:g}")
            return self

    options: Options

    def _ranking(self, population: Population) -> Costs:
        options = self.options
        change = min(1.0, max(0.0, self._progress - options.start) / (options.end - options.start))
        radius = options.radius * (1 - change if options.schedule == "radius" else 1)
        beta = 1 + (options.final_beta - 1) * (change if options.schedule == "beta" else 0)
        if radius == 0:
            return population.costs
        counts = niche_counts(population.points, radius, options.alpha)  # eq. 2
        return shared_costs(population.costs, counts, self._state.memory.baseline, beta)  # eq. 1
