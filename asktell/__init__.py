"""Find every good solution of an expensive black-box problem."""

from asktell import algorithms
from asktell.algorithms import *  # noqa: F403
from asktell.loop import optimize
from asktell.optimizer import Optimizer
from asktell.registry import ALGORITHMS, create, load
from asktell.space import Integer, Real
from asktell.store.errors import ResumeWarning, StoreError
from asktell.version import VERSION as __version__  # noqa: F401
from asktell.views import Batch, History, Note, Optimum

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
