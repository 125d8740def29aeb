"""Find every good solution of an expensive black-box problem."""

from asktell import algorithms
from asktell.algorithms import *  # noqa: F403
from asktell.core.results import Batch, History, Note, Optimum
from asktell.core.space import Integer, Real
from asktell.core.version import VERSION as __version__  # noqa: F401
from asktell.optimizer import Optimizer
from asktell.registry import ALGORITHMS, create, load
from asktell.running.loop import optimize
from asktell.store.errors import ResumeWarning, StoreError

__all__ = [
    "ALGORITHMS",
    "Batch",
    "History",
    "Integer",
    "Note",
    "Optimizer",
    "Optimum",
    "Real",
    "ResumeWarning",
    "StoreError",
    "create",
    "load",
    "optimize",
]
__all__ += algorithms.__all__
