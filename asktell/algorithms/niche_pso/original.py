"""NichePSO: lone particles that found a subswarm wherever they settle."""

import numpy as np
from pydantic import Field

from asktell.algorithms.generational import Population
from asktell.algorithms.niche_pso.frame import Subswarms, Swarm
from asktell.core.arrays import Floats, Mask
from asktell.operators.groups import Groups, distances

SELF_ATTRACTION = 1.2
"""phi 1 of the main swarm, whose phi 2 is 0."""
FIRST_INERTIA, LAST_INERTIA = 0.7, 0.2


class NichePSO(Subswarms):
    """A swarm of lone local searchers that pair up into subswarms (Brits et al. 2002).

    A particle follows only its own best point. Once calm, it forms a subswarm with its nearest
    neighbour. Subswarms take in particles that enter them, and merge when they overlap. A calm
    one is archived and starts again (Kronfeld and Zell 2010). It suits few dimensions.

    Departures: calm is measured by a particle's steps, in place of a fixed change in value. A
    subswarm's radius is capped, or the first wide one would swallow the rest. It also ends after
    50 steps without gain. Without a budget the inertia does not fall.

    Up to `population` evaluations can run at once.
    """

    name = "niche-pso"

    class Options(Subswarms.Options):
        merge_distance: float = Field(
            1e-3, ge=0, description="mu: subswarms this close, as a fraction of the range, merge"
        )
        max_radius: float = Field(
            0.01, ge=0, description="The cap on a subswarm's radius, as a fraction of the range"
        )

    options: Options

    def _links(self, members: Population, swarm: Swarm) -> Mask:
        options, rows, in_main = self.options, np.arange(len(members)), swarm.in_main
        heads = ~in_main & (swarm.leaders == rows)
        places = np.where(in_main[:, None], swarm.positions, members.points)
        gaps = distances(places, places)
        radii = np.zeros(len(rows))
        np.maximum.at(radii, swarm.leaders, gaps[rows, swarm.leaders])
        radii = np.minimum(radii, options.max_radius)
        reach = np.maximum(radii[:, None] + radii, options.merge_distance * heads)
        links: Mask = (gaps < reach) & heads[:, None] & (heads | in_main)
        links[rows, swarm.leaders] = True
        free = in_main.copy()
        for founder in (in_main & (swarm.calm >= options.patience)).nonzero()[0]:
            if free[founder]:
                free[founder] = False
                if free.any():
                    partner = np.where(free, gaps[founder], np.inf).argmin()
                    links[founder, partner], free[partner] = True, False
        return links | links.T

    def _explore(self, members: Population, swarm: Swarm, groups: Groups) -> Floats:
        spent = min(1.0, len(self._study) / self.budget) if self.budget else 0.0
        inertia = FIRST_INERTIA + (LAST_INERTIA - FIRST_INERTIA) * spent
        pull = self._rng.random(members.points.shape) * (members.points - swarm.positions)
        return inertia * swarm.velocities + SELF_ATTRACTION * pull
