"""CBN-GA and CBN-ES: clustering-based niching where children inherit how they mutate."""

import math
from typing import Any

import numpy as np
from pydantic import Field

from asktell.algorithms.cbn.frame import ClusterNiching, Species
from asktell.algorithms.generational import Population
from asktell.core.arrays import Floats, Mask, Points
from asktell.core.record import record
from asktell.core.rows import Rows
from asktell.operators.bounds import mirror
from asktell.operators.groups import Groups

FIRST_STEP = 0.1
STEP_RANGE = (1e-15, 0.5)
"""Where selection is blind, as on a plateau, a step would drift without end."""


@record("cbn.Steps")
class Steps(Rows):
    sizes: Floats


@record("cbn.Shapes")
class Shapes(Rows):
    sizes: Floats
    factors: Floats
    """(k, D, D) square roots of the covariances, whose rows have a mean square length of 1."""
    paths: Floats


class Elitist(ClusterNiching):
    """Children replace all their parents, except that the best of a group waits for a better."""

    def _replaced(self, members: Population, trials: Population) -> Mask:
        species: Species = self._state.memory
        led: Mask = species.leaders != np.arange(len(members))
        return led | super()._replaced(members, trials)

    def _kept_traits(self, replaced: Mask) -> Any:
        species: Species = self._state.memory
        rows = np.arange(len(replaced)) + len(replaced) * replaced
        return species.traits.join(species.trial_traits).take(rows)


class CBNGA(Elitist):
    """Clustering-based niching with a real-valued genetic algorithm (Kronfeld and Zell 2010).

    As `CBNPSO`, but each group breeds by tournaments, one-point crossover and a Gaussian
    mutation whose one step size is inherited and itself mutated. It finds good basins more
    readily than it refines them.

    Departures: those of `CBNPSO`.

    Up to `population` evaluations can run at once.
    """

    name = "cbn-ga"

    class Options(ClusterNiching.Options):
        tournament: int = Field(4, ge=1, le=100, description="How many compete to be a parent")
        crossover_rate: float = Field(
            0.5, ge=0, le=1, description="p_co, the chance that a child has two parents"
        )

    options: Options

    def _first_traits(self, points: Points) -> Steps:
        return Steps(np.full(len(points), FIRST_STEP))

    def _breed(self, members: Population, traits: Steps, groups: Groups) -> tuple[Points, Steps]:
        rng, options, (size, dimension) = self._rng, self.options, members.points.shape
        mothers, fathers = groups.at(rng.random((options.tournament, 2, size)).min(axis=0))
        crossed, where = rng.random((2, size))
        cuts = np.where(crossed < options.crossover_rate, 1 + where * (dimension - 1), dimension)
        maternal = np.arange(1, dimension + 1) <= cuts[:, None]
        children = np.where(maternal, members.points[mothers], members.points[fathers])
        factors = np.exp(rng.normal(0.0, 1 / math.sqrt(2 * dimension), size))
        steps = (traits.sizes[mothers] * factors).clip(*STEP_RANGE)
        return mirror(children + steps[:, None] * rng.standard_normal(children.shape)), Steps(steps)


class CBNES(Elitist):
    """Clustering-based niching with an evolution strategy (Kronfeld and Zell 2010).

    As `CBNPSO`, but the best of each group are its parents, with no crossover. Every member
    carries its own step and covariance, adapted along the path of its ancestors, so they
    survive when groups split and merge.

    Departures: those of `CBNPSO`. The best of a group is kept. A covariance is updated through
    its square root (Beyer and Sendhoff 2017), which needs no decomposition.

    Up to `population` evaluations can run at once.
    """

    name = "cbn-es"

    class Options(ClusterNiching.Options):
        parent_share: float = Field(
            0.3, gt=0, le=1, description="mu / lambda, the share of a group that breeds"
        )

    options: Options

    def _first_traits(self, points: Points) -> Shapes:
        count, dimension = points.shape
        spheres = np.tile(np.eye(dimension), (count, 1, 1))
        return Shapes(np.full(count, FIRST_STEP), spheres, np.zeros((count, dimension)))

    def _breed(self, members: Population, traits: Shapes, groups: Groups) -> tuple[Points, Shapes]:
        size, n = members.points.shape
        parents = groups.at(self._rng.uniform(0.0, self.options.parent_share, len(members)))
        shapes, normals = traits.take(parents), self._rng.standard_normal((size, n))
        moves = shapes.sizes[:, None] * (shapes.factors @ normals[:, :, None])[:, :, 0]

        # The rates of Hansen and Ostermeier (2001), for one parent.
        cumulation, learning = 4 / (n + 4), 2 / (n + math.sqrt(2)) ** 2
        paths = (1 - cumulation) * shapes.paths + math.sqrt(cumulation * (2 - cumulation)) * normals
        stretch = (shapes.factors @ paths[:, :, None]) * (learning / 2 * paths[:, None, :])
        factors = (1 - learning / 2) * shapes.factors + stretch
        scales = np.sqrt(np.einsum("kij,kij->k", factors, factors) / n)
        excess = np.einsum("kd,kd->k", paths, paths) / n - 1
        steps = shapes.sizes * scales * np.exp(excess / (2 + 2 / cumulation))
        adapted = Shapes(steps.clip(*STEP_RANGE), factors / scales[:, None, None], paths)
        return mirror(members.points[parents] + moves), adapted
