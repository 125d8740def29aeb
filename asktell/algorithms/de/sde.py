"""SDE: differential evolution inside species."""

import numpy as np
from pydantic import Field

from asktell.algorithms.de.base import Classic, Scale
from asktell.algorithms.generational import Population
from asktell.core.arrays import Indices, Points
from asktell.core.record import record
from asktell.operators.bounds import mirror


@record("sde.Species")
class Species:
    """What the open block holds: recruits, a trial for each of `order`, then newcomers."""

    order: Indices
    """Rows of the members followed by the recruits, by species."""
    seeds: Indices
    """The row of the seed of each of `order`."""
    newcomers: int = 0


class SDE(Classic):
    """Speciation-based differential evolution (Li 2005, as in Rönkkönen 2009).

    Best first, a member joins the first species whose seed is within `radius`, or founds one.
    Small species are filled with random points near the seed, each runs a generation of
    DE/rand/1/bin, and the best `population` go on (section 5.4.3). A trial that only ties with
    its seed makes way for a random point. The radius must be less than the gap between optima.

    At least `population` evaluations can run at once, and up to 2 `species_size` + 1 times that.
    """

    name = "sde"
    _tests_convergence = False

    class Options(Classic.Options):
        scale: Scale = 0.5
        radius: float = Field(
            0.1, gt=0, le=1000, description="sigma_rad, a species' reach, as a part of the range"
        )
        species_size: int = Field(
            10, ge=3, le=1000, description="m, the fewest members of a species besides its seed"
        )

    options: Options

    def _start_memory(self) -> Species:
        return Species(np.empty(0, np.intp), np.empty(0, np.intp))

    def _vary(self, members: Population) -> Points:
        species: Species = self._state.memory
        seeds = seeds_of(members, self.options.radius)
        founders, sizes = np.unique(seeds, return_counts=True)
        hosts = founders.repeat(np.maximum(self.options.species_size + 1 - sizes, 0))
        recruits = self._near(members.points[hosts])

        seeds = np.concatenate([seeds, hosts])
        species.order = np.argsort(seeds, kind="stable")
        species.seeds = seeds[species.order]
        # A trial needs only its donors' positions, so recruits breed before they are evaluated.
        points = np.concatenate([members.points, recruits])[species.order]
        trials = self._trials(points, np.arange(len(points)), species.seeds)
        newcomers = self._study.sample(self._rng, species.newcomers)
        return np.concatenate([recruits, mirror(trials), newcomers])

    def _select(self, members: Population, trials: Population) -> Population:
        species: Species = self._state.memory
        pool, size = members.join(trials), len(species.order)
        children, newcomers = pool.take(slice(size, 2 * size)), pool.take(slice(2 * size, None))
        redundant = (children.costs == pool.costs[species.seeds]) & (species.order != species.seeds)
        survivors = pool.take(species.order).unless_matched(children).take(~redundant)
        members = survivors.join(newcomers).best(self.options.population)
        species.newcomers = min(int(redundant.sum()), self.options.population)
        return members

    def _near(self, centres: Points) -> Points:
        """A uniformly random point within the radius of each of `centres` (k, D)."""
        directions = self._rng.standard_normal(centres.shape)
        lengths = self.options.radius * self._rng.random(len(centres)) ** (1 / self._dimension)
        lengths /= np.linalg.norm(directions, axis=1)
        return mirror(centres + lengths[:, None] * directions)


def seeds_of(members: Population, radius: float) -> Indices:
    """For each member, the row of the best seed within `radius`, which may be its own."""
    seeds = np.empty(len(members), np.intp)
    left = np.argsort(members.costs, kind="stable")
    axes = members.points[left].T.copy()
    while len(left):
        far = np.square(axes - axes[:, :1]).sum(axis=0) > radius**2
        seeds[left] = left[0]
        left, axes = left[far], axes.compress(far, axis=1)
    return seeds
