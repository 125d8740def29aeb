"""Particle swarms that break up into subswarms, one for each niche."""

from asktell.algorithms.niche_pso.adaptive import ANPSO
from asktell.algorithms.niche_pso.original import NichePSO

__all__ = ["ANPSO", "NichePSO"]
