"""Functions that the optional `ioh` package evaluates."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np

from problems.problem import Floats

INSTANCE = 1


@dataclass(frozen=True)
class IohFunction:
    """One of ioh's functions, on points (k, D). `title` names it if ioh is missing."""

    title: str
    suite: Literal["BBOB", "CEC2013"]
    number: int
    dimension: int

    def __call__(self, x: Floats) -> Floats:
        return np.array(self.source(x.tolist()) if len(x) else [], float)

    @property
    def source(self) -> Any:
        """ioh's own object. It is not kept here, as it cannot be sent to another process."""
        return _load(self)


@cache
def _load(function: IohFunction) -> Any:
    try:
        import ioh
    except ImportError as error:
        raise ImportError(
            f"{function.title} needs the ioh package: pip install 'asktell[ioh]'"
        ) from error
    suite = getattr(ioh.ProblemClass, function.suite)
    return ioh.get_problem(function.number, INSTANCE, function.dimension, suite)
