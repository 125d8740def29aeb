"""Design, fitting and equation problems with several exact solutions, all of them known."""

from problems.by_name import look_up, portable
from problems.engineering import designs, equations, fitting, mechanisms
from problems.engineering.system import System
from problems.problem import Problem

_SYSTEMS = {
    "coating": designs.coating,
    "reactors": equations.reactors,
    "linkage": mechanisms.linkage,
    "equaliser": designs.equaliser,
    "filter": designs.butterworth,
    "arm": mechanisms.arm,
    "decay": fitting.decay,
    "ranging": equations.ranging,
    "spectrum": fitting.spectrum,
    "column": equations.column,
    "network": fitting.network,
}
ENGINEERING = tuple(_SYSTEMS)


def system(name: str) -> System:
    """The equations behind `engineering(name)`."""
    return look_up(_SYSTEMS, name)()


def engineering(name: str) -> Problem:
    """The problem of this name in `ENGINEERING`, minimised. Its global optima have the value 0."""
    return portable(_problem, name)


def _problem(name: str) -> Problem:
    return system(name).problem(name)
