"""The one number that an algorithm sees for each evaluation.

Costs lie in three bands, so that plain comparison ranks feasible before infeasible before
failed. Code that does arithmetic on costs keeps to the first band, through `feasible`.
"""

import numpy as np

from asktell.core.arrays import Costs, Floats, Mask

LARGEST = 1e150
"""No feasible cost is larger in size, so that their squares are finite."""
LINEAR_LIMIT = 1e147
"""Larger values grow with their logarithm, which keeps their order and stays under LARGEST."""
VIOLATION_SCALE = 1e230
"""An infeasible point costs its total violation times this."""
VIOLATION_RANGE = (1e-70, 1e70)
FAILED = np.inf


def to_costs(values: Floats, constraints: Floats, maximize: bool) -> Costs:
    """Costs of `values` (k,), NaN where failed, under `constraints` (k, m)."""
    costs: Costs = 0.0 - values if maximize else values.copy()
    sizes = np.abs(costs)
    if len(sizes) and not sizes[sizes.argmax()] <= LINEAR_LIMIT:  # argmax finds a NaN too
        huge = sizes > LINEAR_LIMIT
        costs[huge] = np.sign(costs[huge]) * LINEAR_LIMIT * (1 + np.log(sizes[huge] / LINEAR_LIMIT))
        costs[np.isnan(values)] = FAILED
    if constraints.shape[1]:
        violation = np.clip(constraints, 0.0, VIOLATION_RANGE[1]).sum(axis=1)
        broken = (violation > 0) & (costs != FAILED)
        costs[broken] = infeasible_costs(violation[broken])
    return costs


def infeasible_costs(violations: Floats) -> Costs:
    return np.clip(violations, *VIOLATION_RANGE) * VIOLATION_SCALE


def feasible(costs: Costs) -> Mask:
    """Which costs are real values, of points that neither failed nor broke a constraint."""
    return costs <= LARGEST


def shows_slack(constraints: Floats) -> Mask:
    """(m,) which `constraints` (k, m) are ever below 0.

    Some simulators give only the violation, which is 0 wherever a constraint is met. Such a 0 says
    nothing of where the edge is.
    """
    return np.asarray((constraints < 0).any(axis=0))
