"""Atlas, the default algorithm."""

from asktell.algorithms.atlas.atlas import Atlas

__all__ = ["Atlas"]
