"""G3-PCX: a steady-state search around the best member."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator

from asktell.algorithms.generational import Population
from asktell.algorithms.restarting import Restarting
from asktell.core.arrays import Floats, Points
from asktell.operators.bounds import mirror
from asktell.operators.differential import donors


class G3PCX(Restarting):
    """Generalised generation gap with parent-centric crossover (Deb, Anand and Joshi 2002).

    The best member and a few random ones make a family of offspring near the best, and the best
    of those may replace a random member (Rönkkönen 2009, section 4.3.1). It descends one basin
    fast, narrow valleys too, and has no niching.

    Departures: the paper makes one family at a time, which is `batch=1` and takes the fewest
    evaluations. Points out of range are mirrored. A population that has met in one point is
    reported as converged, and a new one is sampled. `batch` times `offspring` evaluations can
    run at once.
    """

    name = "g3-pcx"

    class Options(Restarting.Options):
        parents: int = Field(3, ge=2, le=100, description="mu, the parents of a family")
        offspring: int = Field(2, ge=1, le=1000, description="lambda, the offspring of a family")
        spread_along: float = Field(
            0.1, gt=0, le=10, description="sigma_zeta, the spread towards the parents' mean"
        )
        spread_across: float = Field(
            0.1, gt=0, le=10, description="sigma_eta, the spread across that direction"
        )
        batch: int = Field(4, ge=1, le=10_000, description="How many families are made at once")

        @model_validator(mode="after")
        def _enough_members(self) -> Self:
            if self.parents > self.population:
                raise ValueError(
                    f"parents ({self.parents}) must be at most population ({self.population})"
                )
            return self

    options: Options

    def _vary(self, members: Population) -> Points:
        options, best = self.options, members.costs.argmin()
        rows = donors(self._rng, len(members), np.full(options.batch, best), options.parents - 1)
        others = members.points[rows.repeat(options.offspring, axis=1)] - members.points[best]
        return mirror(members.points[best] + self._steps(others))

    def _steps(self, others: Floats) -> Floats:
        """(k, D) steps, given the other parents (mu - 1, k, D) as seen from the best (eq. 4.4)."""
        options = self.options
        directions = -others.sum(axis=0) / options.parents
        lengths = np.linalg.norm(directions, axis=1, keepdims=True)
        units = directions / np.where(lengths > 0, lengths, 1.0)

        def across(vectors: Floats) -> Floats:
            rest: Floats = vectors - (vectors * units).sum(axis=-1, keepdims=True) * units
            return rest

        widths = np.linalg.norm(across(others), axis=2, keepdims=True).mean(axis=0)
        sideways = across(self._rng.normal(0.0, options.spread_across, units.shape))
        along = self._rng.normal(0.0, options.spread_along, lengths.shape)
        steps: Floats = along * directions + widths * sideways
        return steps

    def _select(self, members: Population, trials: Population) -> Population:
        seats = self._rng.integers(len(members), size=self.options.batch)
        return members.challenged(seats.repeat(self.options.offspring), trials)
