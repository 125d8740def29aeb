"""The Katsuura function, scored as by Chandra, Lippe, Mojtahedi and Halm."""

from functools import cache
from typing import Any

import numpy as np

from problems.problem import Floats, Problem

BBOB_FUNCTION, INSTANCE, DIMENSION = 23, 1, 10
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
        bounds=[(-5.0, 5.0)] * DIMENSION,
        maximize=True,
        optima=np.array([_from_ioh().optimum.x]),
        radius=0.01,
        budget=1_000_000,
    )


def _score(x: Floats) -> Floats:
    function = _from_ioh()
    excess = np.array(function(x.tolist()) if len(x) else [], float) - function.optimum.y
    scores: Floats = TOP_SCORE * np.exp(-DECAY * np.maximum(excess, 0.0))
    return scores


@cache
def _from_ioh() -> Any:
    """Kept here and not in the `Problem`, so that a problem can be sent to another process."""
    try:
        import ioh
    except ImportError as error:
        raise ImportError("Katsuura needs the ioh package: pip install 'asktell[ioh]'") from error
    return ioh.get_problem(BBOB_FUNCTION, INSTANCE, DIMENSION, ioh.ProblemClass.BBOB)
