"""Clustering-based niching: one frame around four optimisers."""

from asktell.algorithms.cbn.de import CBNDE
from asktell.algorithms.cbn.evolution import CBNES, CBNGA
from asktell.algorithms.cbn.pso import CBNPSO

__all__ = ["CBNDE", "CBNES", "CBNGA", "CBNPSO"]
