"""A study in memory: its ledger and scheduler, checks on input, and what an algorithm sees.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.core.space import Space
from asktell.study.earlier import Earlier, assumed, from_study, left_out
from asktell.study.inputs import distance, whole_number
from asktell.study.told import told_ids, told_notes, told_numbers
from asktell.study.watchdog import Watchdog

__all__ = [
    "Earlier",
    "Space",
    "Watchdog",
    "assumed",
    "distance",
    "from_study",
    "left_out",
    "told_ids",
    "told_notes",
    "told_numbers",
    "whole_number",
]
