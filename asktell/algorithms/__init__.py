"""The algorithms. Naming a class in `__all__` registers it and exports it from `asktell`."""

from asktell.algorithms.aega import AEGA
from asktell.algorithms.atlas import Atlas
from asktell.algorithms.cbn import CBNDE, CBNES, CBNGA, CBNPSO
from asktell.algorithms.clonal_selection import ClonalSelection
from asktell.algorithms.de import CRDE, DECG, DEGS, DELG, DELL, DELS, MCDE, MMDE, SDE, SHDE
from asktell.algorithms.deterministic_crowding import DeterministicCrowding
from asktell.algorithms.diversity import EDC, AdaptiveSharing, StandardEA
from asktell.algorithms.fitness_sharing import FitnessSharing
from asktell.algorithms.g3pcx import G3PCX
from asktell.algorithms.inms import INMS
from asktell.algorithms.ipop import IPOPCMAES
from asktell.algorithms.lsea import LSEA
from asktell.algorithms.multistart import GRGD, RSGD
from asktell.algorithms.niche_pso import ANPSO, NichePSO

__all__ = [
    "AEGA",
    "ANPSO",
    "CBNDE",
    "CBNES",
    "CBNGA",
    "CBNPSO",
    "CRDE",
    "DECG",
    "DEGS",
    "DELG",
    "DELL",
    "DELS",
    "EDC",
    "G3PCX",
    "GRGD",
    "INMS",
    "IPOPCMAES",
    "LSEA",
    "MCDE",
    "MMDE",
    "RSGD",
    "SDE",
    "SHDE",
    "AdaptiveSharing",
    "Atlas",
    "ClonalSelection",
    "DeterministicCrowding",
    "FitnessSharing",
    "NichePSO",
    "StandardEA",
]
