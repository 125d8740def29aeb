"""A study in memory: its ledger and scheduler, checks on input, and what an algorithm sees.

The names here are all that the bridge may use of it. They are not public.
"""

from asktell.core.losses import LOSSES, Loss
from asktell.core.parameters import Parameter, is_text, levels_of
from asktell.core.rounding import SMALLEST, Grid, Precision
from asktell.core.space import Params, Space
from asktell.study.designs import given_designs
from asktell.study.earlier import Earlier, assumed, from_study, left_out, outcome_arguments
from asktell.study.inputs import distance, whole_number
from asktell.study.limits import Limits, given_limits
from asktell.study.residuals import loss_named, told_values
from asktell.study.told import told_ids, told_notes, told_numbers
from asktell.study.watchdog import DOWN, Watchdog

__all__ = [
    "DOWN",
    "LOSSES",
    "SMALLEST",
    "Earlier",
    "Grid",
    "Limits",
    "Loss",
    "Parameter",
    "Params",
    "Precision",
    "Space",
    "Watchdog",
    "assumed",
    "distance",
    "from_study",
    "given_designs",
    "given_limits",
    "is_text",
    "left_out",
    "levels_of",
    "loss_named",
    "outcome_arguments",
    "told_ids",
    "told_notes",
    "told_numbers",
    "told_values",
    "whole_number",
]
