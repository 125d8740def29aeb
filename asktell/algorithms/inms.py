"""INMS: Nelder-Mead, started again whenever it stalls."""

import numpy as np
from pydantic import Field

from asktell.algorithms.archiving import Archive, Progress
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Floats
from asktell.core.costs import FAILED
from asktell.core.record import record
from asktell.operators.groups import distances
from asktell.optimizer import Optimizer
from asktell.searches.nelder_mead import NelderMead
from asktell.study.algorithm import Proposal
from asktell.study.view import Evaluations

PAPER_VERTICES = 50
VERTICES_PER_VARIABLE = 5
"""The paper's ratio in ten dimensions. In fewer, 50 vertices would only be slow."""


@record("inms.Simplices")
class Simplices:
    searches: NelderMead
    progress: Progress
    archive: Archive
    steps: int = 0


class INMS(Optimizer):
    """Iterated Nelder-Mead: simplex searches from random starts (Kronfeld and Zell 2010).

    A simplex is a whole random population, so it follows the broad shape of the function before
    it settles in a basin. When it stalls, its best point is archived and it starts again. It
    suits one broad funnel, and uses only the order of the values.

    Departures: `searches` simplices step together, where the paper runs one after another; set
    it to 1 for the earliest first optimum. A simplex that has shrunk to `tolerance` ends at
    once. Below ten variables it has fewer vertices than the paper's 50.

    At least `searches` evaluations can run at once, less any that history answers.
    """

    name = "inms"

    class Options(Optimizer.Options):
        population: int | None = Field(
            None,
            ge=2,
            le=2000,
            description="Vertices of a simplex, raised to D + 1; the lesser of 5 D and 50 if unset",
        )
        searches: int = Field(16, ge=1, le=1000, description="How many simplices step together")
        patience: int = Field(
            15, ge=1, description="Rounds without gain before a restart; each is a step a vertex"
        )
        tolerance: float = Field(
            1e-7, ge=0, lt=1, description="The least move that gains, as a fraction of range"
        )

    options: Options
    _state: Simplices

    def _start(self) -> Simplices:
        count, dimension = self.options.searches, self._dimension
        searches = NelderMead.start(self._simplices(count))
        return Simplices(searches, Progress.start(count, dimension), Archive.empty(dimension))

    def _simplices(self, count: int) -> Floats:
        dimension = self._dimension
        size = self.options.population or min(VERTICES_PER_VARIABLE * dimension, PAPER_VERTICES)
        return self._rng.random((count, max(size, dimension + 1), dimension))

    def _propose(self) -> Proposal:
        return Proposal(self._state.searches.ask())

    def _absorb(self, key: int, results: Evaluations) -> None:
        state = self._state
        state.searches.tell(results.points, results.costs)
        state.steps += 1
        if state.steps % state.searches.costs.shape[1] == 0:
            self._restart_stalled()

    def _restart_stalled(self) -> None:
        state, options = self._state, self.options
        (points, costs), sizes = state.searches.best(), state.searches.sizes()
        state.progress = state.progress.after(points, costs, options.tolerance)
        stalled = (state.progress.idle >= options.patience) | (sizes <= options.tolerance)
        ended = np.flatnonzero(stalled | (costs == FAILED))
        if len(ended):
            state.archive = state.archive.plus(points[ended], costs[ended], sizes[ended])
            state.searches.begin(ended, self._simplices(len(ended)))
            state.progress.forget(ended)

    def _adopt(self, results: Evaluations) -> None:
        """Guests join the simplex whose best vertex is nearest, each search taking its best."""
        searches = self._state.searches
        hosts = distances(results.points, searches.best()[0]).argmin(axis=1)
        for host in np.unique(hosts):
            guest = np.where(hosts == host, results.costs, FAILED).argmin()
            if hosts[guest] == host:
                searches.offer(host, results.points[guest], results.costs[guest])

    def _candidates(self) -> Candidates:
        return self._state.archive.beside(Candidates.of(*self._state.searches.best()))
