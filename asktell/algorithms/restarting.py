"""The frame for population methods that close in on one optimum, and then start again."""

import numpy as np

from asktell.algorithms.archiving import Archive
from asktell.algorithms.generational import Generational, Population
from asktell.basins.thinning import Candidates
from asktell.core.arrays import Floats
from asktell.study.view import Evaluations

NARROW = 1e-8
"""Near a smooth optimum, values differ by the square of this: about a float's precision."""
NARROW_AND_LEVEL = 1e-4
"""Members whose values all tie drift, and get no closer."""


def collapsed(members: Population, cell: Floats) -> bool:
    """Whether the members have met in one point. `cell` (D,) is the width of an integer step."""
    level = members.costs.min() == members.costs.max()
    limit = NARROW_AND_LEVEL if level else NARROW
    return bool((np.ptp(members.points, axis=0) <= cell + limit).all())


class Restarting(Generational):
    """Archives the best of a collapsed population in `_state.memory`, and samples a new one."""

    def _start_memory(self) -> Archive:
        return Archive.empty(self._dimension)

    def _absorb(self, key: int, results: Evaluations) -> None:
        super()._absorb(key, results)
        state = self._state
        if collapsed(state.members, self._cell):
            state.memory = state.memory.appended(state.members.best(1).candidates(converged=True))
            state.members, state.number = Population.nobody(self._dimension), 0

    def _candidates(self) -> Candidates:
        archive: Archive = self._state.memory
        return Candidates.join(archive.candidates(), super()._candidates())
