"""Find every good solution of an expensive black-box problem."""

from importlib import import_module
from typing import TYPE_CHECKING

# Each name is imported on first use, so that a worker can have `Outcome` without loading NumPy.
_HOMES = {
    "ALGORITHMS": "registry",
    "Batch": "core.results",
    "Choice": "core.parameters",
    "History": "core.results",
    "Integer": "core.parameters",
    "Note": "core.results",
    "Optimizer": "optimizer",
    "Optimum": "core.results",
    "Outcome": "core.outcome",
    "Range": "core.ranges",
    "Ranges": "core.ranges",
    "Real": "core.parameters",
    "ResumeWarning": "store.errors",
    "StoreError": "store.errors",
    "create": "registry",
    "load": "registry",
    "optimize": "running.loop",
}

if TYPE_CHECKING:
    from asktell import algorithms as algorithms
    from asktell.algorithms import *  # noqa: F403
    from asktell.core.outcome import Outcome as Outcome
    from asktell.core.parameters import Choice as Choice
    from asktell.core.parameters import Integer as Integer
    from asktell.core.parameters import Real as Real
    from asktell.core.ranges import Range as Range
    from asktell.core.ranges import Ranges as Ranges
    from asktell.core.results import Batch as Batch
    from asktell.core.results import History as History
    from asktell.core.results import Note as Note
    from asktell.core.results import Optimum as Optimum
    from asktell.optimizer import Optimizer as Optimizer
    from asktell.registry import ALGORITHMS as ALGORITHMS
    from asktell.registry import create as create
    from asktell.registry import load as load
    from asktell.running.loop import optimize as optimize
    from asktell.store.errors import ResumeWarning as ResumeWarning
    from asktell.store.errors import StoreError as StoreError

    __version__: str
else:

    def _module(name: str) -> object:
        return import_module(f"{__name__}.{name}")

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            found = getattr(_module(_HOMES[name]), name)
        elif name == "algorithms":
            found = _module(name)
        elif name == "__version__":
            found = _module("core.version").VERSION
        elif name == "__all__":
            found = [*_HOMES, *_module("algorithms").__all__]
        elif name[:1].isupper() and name in _module("algorithms").__all__:
            found = getattr(_module("algorithms"), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = found
        return found

    def __dir__() -> list[str]:
        return sorted({*__getattr__("__all__"), "__version__", *globals()})
