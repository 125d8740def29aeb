"""Differential evolution for many optima, after Rönkkönen (2009)."""

from asktell.algorithms.de.delg import DELG

__all__ = ["DELG"]
