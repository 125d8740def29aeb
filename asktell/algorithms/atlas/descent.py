"""One descent to the bottom of a basin, by whichever local search it turns out to need."""

import math
from dataclasses import field, replace

import numpy as np

from asktell.algorithms.atlas import settings
from asktell.algorithms.atlas.archive import Basin
from asktell.algorithms.atlas.context import Context
from asktell.algorithms.atlas.early_stop import EarlyStop
from asktell.algorithms.atlas.evolution_search import EvolutionSearch
from asktell.algorithms.atlas.insertion import Insertion
from asktell.algorithms.atlas.model_search import ModelSearch
from asktell.algorithms.atlas.noisy_search import NoisySearch
from asktell.algorithms.atlas.restoration import Restoration
from asktell.algorithms.atlas.task import Ending, Outcome, Search, Task
from asktell.core.arrays import Costs, Floats, Points
from asktell.core.costs import FAILED, LARGEST, feasible
from asktell.core.record import record


@record("atlas.Descent")
class Descent(Task):
    """Descends to a basin's bottom, unless it is only finding a known one again.

    A trust region that gets stuck hands over to CMA-ES, and either hands over to a response
    surface in noise.
    """

    search: Search
    early_stop: EarlyStop
    replaces: int = -1
    """The serial of an unfinished basin that it is to finish, however poor that is."""
    repeating: bool = False
    """Whether it is measuring the noise."""
    aside: Points | None = None
    """The block that is out for the test or the noise. The search waits meanwhile."""
    lowest: Basin | None = None
    """The best end of its earlier searches, in case the later ones do worse."""

    @staticmethod
    def of(search: Search, replaces: int = -1) -> "Descent":
        return Descent(search, EarlyStop(search.point, search.radius), replaces)

    @property
    def reach(self) -> float:
        """The first search's first radius."""
        return self.early_stop.reach

    @property
    def searching(self) -> bool:
        return not (self.early_stop.test or self.repeating)

    @property
    def settling(self) -> bool:
        """Whether it has narrowed down on a basin that may be new."""
        narrow = self.search.radius * settings.ZOOM < self.reach
        noisy = isinstance(self.search, NoisySearch)
        return self.replaces < 0 and self.search.cost <= LARGEST and (narrow or noisy)

    def begin(self, context: Context) -> Outcome | None:
        if context.noisy and not context.adaptation.noise_known and self.search.cost <= LARGEST:
            self.repeating = context.adaptation.noise_known = True
        return None

    def is_waiting(self, out: int) -> bool:
        return out > 0 if self.searching else self.aside is not None

    def ask(self, context: Context, count: int | None = None) -> Points:
        if test := self.early_stop.test:
            self.aside = test.ask(context)
        elif self.repeating:
            draws = context.rng.standard_normal((settings.REPEATS, context.dimension))
            jitter = 0.0 if context.noisy else settings.JITTER
            if isinstance(self.search, ModelSearch) and self.search.seems_rounded:
                jitter = max(jitter, settings.SAME * self.search.radius)  # enough to show a slope
            self.aside = np.clip(self.search.point + jitter * draws, 0.0, 1.0)
        else:
            return self.search.ask(context, count or self.search.block(context))
        return self.aside

    def tell(self, points: Points, costs: Costs, context: Context) -> Outcome | None:
        if self.aside is not None and np.array_equal(points, self.aside):
            self.aside = None
            if not self.early_stop.test:
                return self._noise(costs, context)
            return Outcome() if self.early_stop.tell(points, costs, context) else None
        ending = self.search.tell(points, costs, context, thorough=self.replaces >= 0)
        if ending and not self.repeating:
            return self._turn(ending, context)
        may_stop = self.searching and self.search.cost <= LARGEST and self.replaces < 0
        return Outcome() if may_stop and self.early_stop.look(self.search, context) else None

    def _turn(self, ending: Ending, context: Context) -> Outcome | None:
        """Change to another search, or end."""
        search, archive = self.search, context.archive
        if isinstance(search, Restoration):
            return self._restored(search, context)
        if search.cost > LARGEST:
            return Outcome()
        lowest = self.lowest.cost if self.lowest else math.inf
        if isinstance(search, ModelSearch) and search.cost < lowest:
            self.lowest = replace(search.basin(), stuck=ending == "stuck")
        if ending == "noise":
            self.search = NoisySearch.start(context, search.basin())
        elif ending == "feasible":
            self.search = ModelSearch.start(context, search.point, search.cost, self.reach)
        elif isinstance(search, NoisySearch):
            if self.replaces >= 0 or archive.wanted(search.cost):
                archive.noise = (archive.noise + search.surface.noise) / 2
            return self._arrive(ending == "converged", context)
        elif ending != "stuck":
            return self._arrive(ending == "converged", context)
        elif (
            isinstance(search, ModelSearch)
            and context.adaptation.noise_known
            and not search.seems_rounded
        ):
            return self._hand_over(context)
        else:
            self.repeating, self.early_stop.test, self.aside = True, None, None
        return None

    def _restored(self, search: Restoration, context: Context) -> Outcome | None:
        if search.cost <= LARGEST:
            if context.archive.ground == -math.inf:  # or no tolerance would have a scale
                context.archive.ground = search.cost
            free = None if (search.free | context.held).all() else search.free
            start = search.point, search.cost, self.reach
            self.search = ModelSearch.start(context, *start, free=free)
        elif len(context.archive):
            return Outcome()
        else:  # violations that no plane describes can still be ranked
            self.search = EvolutionSearch.start(context, search.point, self.reach)
            self.search.seeks_feasible = True
        return None

    def _hand_over(self, context: Context) -> Outcome | None:
        """Go on by CMA-ES from a trust region that is stuck.

        That is dear, so it may wait until the basin's turn comes to be finished, which a poor one's
        never does: on a short budget, and early in any study if the bottom is nearly reached.
        """
        search, archive = self.search, context.archive
        depth, few = archive.depth(search.cost), settings.HURRY * context.dimension
        if self.replaces >= 0:
            waits = archive.gap(search.cost) > settings.NEAR_MISS * depth
        else:
            located = search.variation < settings.SLIGHT * depth
            waits = context.left < few or (context.evaluations < few and located)
        if waits:
            return self._arrive(False, context, replace(search.basin(), stuck=True))
        step = settings.FIRST_SCALE * self.reach
        self.search = EvolutionSearch.start(context, search.point, step, settings.HANDOVER_GROWTH)
        return None

    def _noise(self, costs: Costs, context: Context) -> Outcome | None:
        """Estimate the noise from repeats, at the first start or where a search got stuck."""
        archive, search, self.repeating = context.archive, self.search, False
        values = costs[feasible(costs)]
        noise = float(np.std(values - search.cost, ddof=1)) if len(values) > 1 else 0.0
        unused = isinstance(search, ModelSearch | NoisySearch) and not search.spent
        first = context.noisy and not archive.noise and unused
        context.adaptation.noise_known = True
        # Noise that stops a search is as large as the differences that the search saw.
        least = archive.tie(search.cost) + settings.SLIGHT * search.variation
        least += settings.PRECISION * abs(search.cost)
        if noise > (settings.RESOLUTION * abs(search.cost) if first else least):
            archive.noise = noise
            return None if first else self._turn("noise", context)
        in_slight_noise = search.variation < settings.SIGNAL * noise  # so it has converged
        if isinstance(search, EvolutionSearch):
            return self._arrive(in_slight_noise, context)
        if isinstance(search, ModelSearch) and search.seems_rounded:
            # Close up, costs that jump are level and a kink is not. Residuals have no kinks.
            slope = np.median(np.abs(costs - search.cost)) / settings.SAME
            level = slope < search.variation / settings.ZOOM
            if level or in_slight_noise or search.region.gauss_newton:
                return self._arrive(True, context, search.rounded_basin())
        return None if first else self._hand_over(context)

    def _arrive(self, converged: bool, context: Context, found: Basin | None = None) -> Outcome:
        found = found or self.search.basin()
        found.converged = converged
        if self.lowest and not (converged or context.archive.noise):
            beaten = self.lowest.cost < found.cost - context.archive.tie(found.cost)
            found = self.lowest if beaten else found
        insertion = Insertion(found, self.replaces, self.early_stop.audited)
        stepped = (context.cell > 0) & ~context.space.unordered
        return Outcome(follow=[Neighbourhood(insertion) if stepped.any() else insertion])


@record("atlas.Neighbourhood")
class Neighbourhood(Task):
    """Integer neighbourhood descent: steps to the best adjacent cell until none is better.

    After two steps it tries their sum again, and doubles that for as long as it pays: the pattern
    move of Hooke and Jeeves (1961), which follows a diagonal valley.
    """

    insertion: Insertion
    trail: list[Floats] = field(default_factory=list)
    """Where it stood before each step since the last pattern move that failed."""
    moved: bool = False

    def ask(self, context: Context) -> Points:
        centre, region = self.insertion.found.point, context.space.region
        if len(self.trail) > 1:
            return context.space.snap(np.clip(2 * centre - self.trail[0], 0.0, 1.0)[None])
        points = context.space.adjacent(centre)
        if not region:
            return points
        for row in np.flatnonzero(~region.allows(points)):
            # Along an edge, a step on one axis needs the others to give way.
            moved = region.project(points[row], (points[row] != centre) | context.held)
            if moved is not None:
                points[row] = context.space.snap(moved[None])[0]
        return points

    def begin(self, context: Context) -> Outcome | None:
        self.insertion.found.point = context.space.snap(self.insertion.found.point[None])[0]
        return None

    def tell(self, points: Points, costs: Costs, context: Context) -> Outcome | None:
        insertion, found, real = self.insertion, self.insertion.found, context.cell == 0
        best = int(np.fmin(costs, FAILED).argmin())
        if costs[best] < found.cost - context.archive.margin(settings.PRECISION, found.cost):
            self.trail.append(found.point)
            found.point, found.cost, self.moved = points[best].copy(), float(costs[best]), True
            return None
        if len(self.trail) > 1:
            self.trail = []
            return None
        found.converged |= not real.any()
        radius = settings.FIRST_SCALE * float(
            context.space.cell_at(found.point)[~context.held].max()
        )
        if self.moved and real.any():  # the real axes were settled for another cell
            search = ModelSearch.start(
                context, found.point, found.cost, radius, found.curvature, real
            )
            return Outcome(follow=[Descent.of(search, insertion.replaces)])
        follow: list[Task] = [insertion]
        if real.any() and context.study.constrained and context.archive.wanted(found.cost):
            # A lower cell may become feasible once the real axes adjust.
            values = np.fmin(context.outputs(points)[:, 0], FAILED)
            if values[row := int(values.argmin())] < found.cost:
                restoration = Restoration.start(context, points[row], costs[row], radius, real)
                follow.append(Descent.of(restoration))
        return Outcome(follow=follow)
