"""The localised search evolutionary algorithm."""

from asktell.algorithms.lsea.search import LSEA

__all__ = ["LSEA"]
