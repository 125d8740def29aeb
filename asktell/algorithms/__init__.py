"""The algorithms. Naming a class in `__all__` registers it and exports it from `asktell`."""

from asktell.algorithms.atlas import Atlas
from asktell.algorithms.de import CRDE, DECG, DEGS, DELG, DELL, DELS, MCDE, MMDE, SDE, SHDE
from asktell.algorithms.g3pcx import G3PCX
from asktell.algorithms.lsea import LSEA
from asktell.algorithms.multistart import GRGD, RSGD

__all__ = [
    "CRDE",
    "DECG",
    "DEGS",
    "DELG",
    "DELL",
    "DELS",
    "G3PCX",
    "GRGD",
    "LSEA",
    "MCDE",
    "MMDE",
    "RSGD",
    "SDE",
    "SHDE",
    "Atlas",
]
