"""Clonal selection."""

import numpy as np
from pydantic import Field

from asktell.algorithms.generational import Generational, Population
from asktell.core.arrays import Points
from asktell.core.costs import FAILED
from asktell.operators.bounds import mirror
from asktell.operators.neighbours import nearest_other


class ClonalSelection(Generational):
    """An immune algorithm whose members climb by mutated clones (de Castro and Von Zuben 2002).

    Every member has the same number of clones, which mutate less the better it is, and gives
    way to the best of them. Random newcomers replace a few members, to find new peaks.
    Leung and Liang (2003) use it as a baseline.

    Departures: mutation is Gaussian, not of bits. It shrinks with a member's rank and not its
    fitness, so that values may have any sign and scale. Newcomers replace the members closest
    to a better one and not the worst, which would clear every lesser peak in time.

    Nearly `population` times `clones` evaluations can run at once.
    """

    name = "clonal-selection"
    _tests_convergence = False

    class Options(Generational.Options):
        population: int = Field(50, ge=4, le=100_000, description="N, the number of members")
        clones: int = Field(5, ge=1, le=1000, description="How many clones each member has")
        newcomers: float = Field(
            0.1, ge=0, lt=1, description="d / N, the share of members replaced each generation"
        )
        step: float = Field(
            0.05, gt=0, le=1, description="The worst member's mutation step, as a share of range"
        )
        decay: float = Field(
            2.5, ge=0, le=30, description="rho; the best member's step is exp(-rho) times that"
        )

    options: Options

    def _cloned(self, members: Population) -> Population:
        """Those that stay, best first. The failed go, and then the closest to a better member."""
        ranked, rows = members.best(len(members)), np.arange(len(members))
        nearest = nearest_other(ranked.points, rows)
        room = np.linalg.norm(ranked.points - ranked.points[nearest], axis=1)
        room = np.where(ranked.costs == FAILED, 0.0, np.where(nearest < rows, room, np.inf))
        staying = len(members) - int(self.options.newcomers * len(members))
        return ranked.take(np.sort(np.argsort(-room, kind="stable")[:staying]))

    def _vary(self, members: Population) -> Points:
        options, cloned = self.options, self._cloned(members)
        steps = options.step * np.exp(-options.decay * np.linspace(1, 0, len(cloned)))
        noise = self._rng.standard_normal((options.clones, *cloned.points.shape))
        clones = mirror(cloned.points + steps[:, None] * noise).reshape(-1, self._dimension)
        return np.concatenate([clones, self._sample(len(members) - len(cloned))])

    def _select(self, members: Population, trials: Population) -> Population:
        cloned = self._cloned(members)
        rows = np.tile(np.arange(len(cloned)), self.options.clones)
        matured = cloned.challenged(rows, trials.take(slice(len(rows))))
        return matured.join(trials.take(slice(len(rows), None)))
