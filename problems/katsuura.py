"""The Katsuura function, scored as by Chandra, Lippe, Mojtahedi and Halm."""

import numpy as np

from problems.from_ioh import IohFunction
from problems.problem import Floats, Problem

FUNCTION = IohFunction("Katsuura", "BBOB", number=23, dimension=10)
TOP_SCORE = 10.0
DECAY = 5 / 0.86838444
"""How fast the score falls with the distance in value from the minimum."""


def katsuura() -> Problem:
    """BBOB's function 23, instance 1, in 10-D, as a score from 0 to 10 that is maximised.

    The score is 10 exp(-5 (f - 6.87) / 0.86838444). The function has a lattice of global
    optima, far too many to list: `optima` holds one. It needs the `ioh` package.
    """
    return Problem(
        name="Katsuura (score)",
        function=_score,
        bounds=[(-5.0, 5.0)] * FUNCTION.dimension,
        maximize=True,
        optima=np.array([FUNCTION.source.optimum.x]),
        radius=0.01,
        budget=1_000_000,
    )


def _score(x: Floats) -> Floats:
    excess = FUNCTION(x) - FUNCTION.source.optimum.y
    scores: Floats = TOP_SCORE * np.exp(-DECAY * np.maximum(excess, 0.0))
    return scores
