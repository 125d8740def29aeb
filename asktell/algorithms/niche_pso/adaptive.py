"""ANPSO: subswarms of particles that stay close, by a radius that the swarm itself sets."""

import numpy as np
from pydantic import Field

from asktell.algorithms.generational import Population
from asktell.algorithms.niche_pso.frame import Subswarms, Swarm
from asktell.core.arrays import Floats, Mask
from asktell.operators.groups import Groups, distances
from asktell.operators.swarm import GRID_REACH, constricted

LINKED, STRONGEST = 2, 4
"""A pair's bond grows by one for each step spent close, and fades by one for each apart."""


class ANPSO(Subswarms):
    """Adaptive niching particle swarm, which needs no niche radius (Bird and Li 2006).

    The radius is the mean distance from a particle's best point to the nearest other. Particles
    that stay within it form a subswarm, and the rest explore as a constricted swarm on a grid.
    A calm subswarm is archived and starts again (Kronfeld and Zell 2010).

    Departures: calm is measured by a particle's steps, in place of a fixed change in value. A
    subswarm also ends after 50 steps without gain.

    Up to `population` evaluations can run at once.
    """

    name = "anpso"

    class Options(Subswarms.Options):
        patience: int = Field(8, ge=1, description="Steps for which a settled particle is calm")
        tolerance: float = Field(
            1e-6, ge=0, lt=1, description="The longest calm step, as a fraction of the range"
        )

    options: Options

    def _start_memory(self) -> Swarm:
        swarm: Swarm = super()._start_memory()
        swarm.bonds = np.zeros((self.options.population,) * 2, np.int8)
        return swarm

    def _links(self, members: Population, swarm: Swarm) -> Mask:
        gaps = distances(members.points, members.points)
        np.fill_diagonal(gaps, np.inf)
        close = gaps <= gaps.min(axis=1).mean()
        bonds = swarm.bonds
        bonds[swarm.leaving] = bonds[:, swarm.leaving] = 0
        bonds += close & (bonds < STRONGEST)
        bonds -= ~close & (bonds > 0)
        links: Mask = close & (bonds >= LINKED)
        return links

    def _explore(self, members: Population, swarm: Swarm, groups: Groups) -> Floats:
        own, social = members.points, members.points[groups.best_on_grid(GRID_REACH)]
        return constricted(self._rng, swarm.positions, swarm.velocities, own, social)
