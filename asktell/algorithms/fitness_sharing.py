"""Classic fitness sharing."""

import numpy as np
from pydantic import Field

from asktell.algorithms.generational import Population
from asktell.algorithms.genetic import Genetic
from asktell.core.arrays import Points
from asktell.operators.selection import stochastic_universal, tournament
from asktell.operators.sharing import baseline_of, niche_counts, positive_fitness


class FitnessSharing(Genetic):
    """A genetic algorithm in which neighbours share their fitness (Goldberg and Richardson 1987).

    Parents are drawn in proportion to fitness over niche count, and their children replace
    them, so each peak holds members in proportion to its height. They hover about the peaks
    and do not converge. Leung and Liang (2003) use it as a baseline and name no operators;
    these are simulated binary crossover and Gaussian mutation.

    Departures: fitness is the gain over the first sample's worse quartile, so that values may
    have any sign and scale. While nothing is feasible, tournaments choose the parents.

    `population` evaluations can run at once.
    """

    name = "fitness-sharing"
    _tests_convergence = False

    class Options(Genetic.Options):
        radius: float = Field(
            0.1, gt=0, description="sigma_s, the niche radius, as a share of the range"
        )
        alpha: float = Field(1.0, gt=0, le=100, description="The shape of the sharing function")
        beta: float = Field(
            1.0, gt=0, le=1000, description="The power on fitness; more draws members to the tops"
        )

    options: Options

    def _vary(self, members: Population) -> Points:
        options, state = self.options, self._state
        count = len(members) + len(members) % 2
        if state.memory is None:  # it holds the baseline, from the first feasible generation
            state.memory = baseline_of(members.costs)
        if state.memory is None:
            parents = tournament(self._rng, members.costs, count)
        else:
            fitness = np.power(positive_fitness(members.costs, state.memory), options.beta)
            counts = niche_counts(members.points, options.radius, options.alpha)
            parents = stochastic_universal(self._rng, fitness / counts, count)
        return self._breed(members.points[parents])[: len(members)]

    def _select(self, members: Population, trials: Population) -> Population:
        return trials
