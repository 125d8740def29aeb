"""DELS and DELL: differential evolution in which each member competes with its own mutant."""

import numpy as np
from pydantic import Field

from asktell.algorithms.de.base import Differential, Scale
from asktell.algorithms.generational import Population
from asktell.core.arrays import Floats, Points
from asktell.operators.bounds import mirror
from asktell.operators.differential import local_scale, scaled


class DELS(Differential):
    """Differential evolution with local selection (Rönkkönen 2009).

    Each member moves by the difference of two others and competes only with that mutant, so
    each is a niche (section 5.3). The default `scale` is the fastest on a single bowl.

    Up to `population` evaluations can run at once.
    """

    name = "dels"
    _tests_convergence = False

    class Options(Differential.Options):
        scale: Scale | None = Field(  # type: ignore[assignment]
            None, description="F, the factor on each differential; 1.3 / sqrt(D) by default"
        )

    options: Options

    def _vary(self, members: Population) -> Points:
        return mirror(self._mutants(members, np.arange(len(members))))

    def _steps(self, differentials: Floats) -> Floats:
        options = self.options
        scale = options.scale or local_scale(self._dimension)
        return scaled(self._rng, differentials, scale, options.randomization, options.spread)

    def _select(self, members: Population, trials: Population) -> Population:
        return members.unless_matched(trials)  # eq. 5.3


class DELL(Differential):
    """Differential evolution with local selection and local mutation (Rönkkönen 2009).

    As DELS, but each mutant is either a long jump or a shorter step (Algorithm 4). `scale` and
    `randomization` shape the jumps alone. Dither, jitter and additive jitter give the thesis's
    DITH, JITT and AJIT. It needs no gradients, and tends to abandon lesser optima.

    Up to `population` evaluations can run at once.
    """

    name = "dell"
    _tests_convergence = False

    class Options(Differential.Options):
        global_rate: float = Field(
            0.5, ge=0, le=1, description="PX, the chance of a jump in place of a local step"
        )

    options: Options

    def _vary(self, members: Population) -> Points:
        differentials = self._differentials(members, np.arange(len(members)))
        jumps = self._rng.random((len(members), 1)) < self.options.global_rate
        local = local_scale(self._dimension) * differentials  # eq. 5.7
        return mirror(members.points + np.where(jumps, self._steps(differentials), local))

    def _select(self, members: Population, trials: Population) -> Population:
        return members.unless_matched(trials)  # eq. 5.3
