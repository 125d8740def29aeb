"""The algorithms. Naming a class in `__all__` registers it and exports it from `asktell`."""

from asktell.algorithms.atlas import Atlas
from asktell.algorithms.de import DELG
from asktell.algorithms.lsea import LSEA

__all__ = [
    "DELG",
    "LSEA",
    "Atlas",
]
