"""The hill-valley test of Ursem (1999), with the probes of Rönkkönen (2009, section 6.2)."""

import numpy as np

from asktell.core.arrays import Costs, Mask, Points

STOPS = 0.5 ** np.arange(1, 6)
"""Parts of the way from the worse point. They crowd towards it, where a low ridge would show."""


def probes(worse: Points, better: Points) -> Points:
    """(5 k, D) points that test whether each of k pairs lies in one basin."""
    between = worse + STOPS[:, None, None] * (better - worse)
    return between.reshape(-1, worse.shape[1])


def share_a_basin(worse_costs: Costs, probe_costs: Costs) -> Mask:
    """(k,) which pairs have no probe above their worse point."""
    return np.asarray((probe_costs.reshape(len(STOPS), -1) <= worse_costs).all(axis=0))
