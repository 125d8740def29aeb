"""The evolutionary algorithm of Chandra et al., and their two ways to keep it diverse."""

from asktell.algorithms.diversity.adaptive_sharing import AdaptiveSharing
from asktell.algorithms.diversity.edc import EDC
from asktell.algorithms.diversity.standard import StandardEA

__all__ = ["EDC", "AdaptiveSharing", "StandardEA"]
