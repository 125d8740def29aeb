"""CBN-PSO: clustering-based niching around a particle swarm."""

from asktell.algorithms.cbn.frame import ClusterNiching
from asktell.algorithms.generational import Population
from asktell.core.arrays import Floats, Points
from asktell.core.record import record
from asktell.core.rows import Rows
from asktell.operators.groups import Groups
from asktell.operators.swarm import GRID_REACH, constricted, first_velocities, fly_and_land


@record("cbn.Flight")
class Flight(Rows):
    positions: Points
    velocities: Floats


class CBNPSO(ClusterNiching):
    """Clustering-based niching with particle swarms (Kronfeld and Zell 2010).

    Particles whose best points cluster become a swarm of their own. When it stops gaining, its
    best is archived and its particles rejoin the search, so a longer run finds more optima.
    Swarms are constricted, with neighbours on a grid. It suits long runs on problems with
    several funnels, and cannot tell apart optima closer than `radius`.

    Departures: a gain is a move of the best point, in place of a fixed change in value. An
    archived point turns later species away only if it has converged. The paper gives no rule
    at the bounds; as in its authors' framework, a particle lands on one and then turns back.

    Up to `population` evaluations can run at once.
    """

    name = "cbn-pso"

    def _first_traits(self, points: Points) -> Flight:
        return Flight(points.copy(), first_velocities(self._rng, *points.shape))

    def _breed(self, members: Population, traits: Flight, groups: Groups) -> tuple[Points, Flight]:
        own, social = members.points, members.points[groups.best_on_grid(GRID_REACH)]
        velocities = constricted(self._rng, traits.positions, traits.velocities, own, social)
        flight = Flight(*fly_and_land(traits.positions, velocities))
        return flight.positions.copy(), flight
