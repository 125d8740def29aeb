"""Deterministic crowding."""

import numpy as np

from asktell.algorithms.generational import Population
from asktell.algorithms.genetic import Genetic
from asktell.core.arrays import Points


class DeterministicCrowding(Genetic):
    """A genetic algorithm in which a child replaces only the parent it resembles (Mahfoud 1995).

    All members pair off at random and each pair has two children, matched to their parents so
    that the two distances have the least sum. It needs no radius, but lesser optima are
    gradually lost to better ones. Leung and Liang (2003) use it as a baseline and name no
    operators; these are simulated binary crossover and Gaussian mutation.

    `population` evaluations can run at once, or one fewer if that is odd.
    """

    name = "deterministic-crowding"
    _tests_convergence = False

    def _vary(self, members: Population) -> Points:
        # The memory is the parents' rows; entries i and k + i are mates.
        self._state.memory = self._rng.permutation(len(members))[: len(members) // 2 * 2]
        return self._breed(members.points[self._state.memory])

    def _select(self, members: Population, trials: Population) -> Population:
        own = self._state.memory.reshape(2, -1)
        children = trials.points.reshape(*own.shape, -1)
        straight, crossed = (
            np.linalg.norm(children - members.points[rows], axis=2).sum(axis=0)
            for rows in (own, own[::-1])
        )
        return members.challenged(np.where(straight <= crossed, own, own[::-1]).ravel(), trials)
