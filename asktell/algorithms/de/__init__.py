"""Differential evolution for many optima, after Rönkkönen (2009)."""

from asktell.algorithms.de.crde import CRDE, MCDE
from asktell.algorithms.de.degs import DEGS
from asktell.algorithms.de.delg import DECG, DELG
from asktell.algorithms.de.dels import DELL, DELS
from asktell.algorithms.de.mmde import MMDE
from asktell.algorithms.de.sde import SDE
from asktell.algorithms.de.shde import SHDE

__all__ = ["CRDE", "DECG", "DEGS", "DELG", "DELL", "DELS", "MCDE", "MMDE", "SDE", "SHDE"]
