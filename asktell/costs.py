"""The one number that an algorithm sees for each evaluation.

Costs lie in three bands, so that plain comparison ranks feasible before infeasible before
failed. Code that does arithmetic on costs keeps to the first band, through `feasible`.
"""

import numpy as np

from asktell.arrays import Costs, Floats, Mask

LARGEST = 1e150
"""Feasible costs are clipped to this size, so that their squares are finite."""
VIOLATION_SCALE = 1e230
"""An infeasible point costs its total violation times this."""
VIOLATION_RANGE = (1e-70, 1e70)
FAILED = np.inf


def to_costs(values: Floats, constraints: Floats, maximize: bool) -> Costs:
    """Costs of `values` (k,), NaN where failed, under `constraints` (k, m)."""
    costs: Costs = np.maximum(np.minimum(0.0 - values if maximize else values, LARGEST), -LARGEST)
    if constraints.shape[1]:
        violation = np.clip(constraints, 0.0, VIOLATION_RANGE[1]).sum(axis=1)
        costs = np.where(
            violation > 0, np.clip(violation, *VIOLATION_RANGE) * VIOLATION_SCALE, costs
        )
    costs[np.isnan(values)] = FAILED
    return costs


def feasible(costs: Costs) -> Mask:
    """Which costs are real values, of points that neither failed nor broke a constraint."""
    return costs <= LARGEST
