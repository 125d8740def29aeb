"""Models fitted to noisy data, where several parameter sets fit equally well."""

from problems.by_name import look_up, portable
from problems.engineering.system import System
from problems.fits import laboratory, remote
from problems.problem import Problem

_FITS = {
    "film": laboratory.film,
    "beacon": remote.beacon,
    "earthquake": remote.earthquake,
    "planet": remote.planet,
    "kinetics": laboratory.kinetics,
    "particle": laboratory.particle,
    "structure": laboratory.structure,
    "resonances": laboratory.resonances,
    "binary": remote.binary,
}
FITS = tuple(_FITS)


def system(name: str) -> System:
    """The residuals behind `fit(name)`, in deviations of the noise."""
    return look_up(_FITS, name)().system()


def fit(name: str) -> Problem:
    """The problem of this name in `FITS`, minimised. Its `optima` are all its best fits."""
    return portable(_problem, name)


def _problem(name: str) -> Problem:
    return system(name).problem(name)
