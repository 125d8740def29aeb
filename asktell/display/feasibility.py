"""Why a study lists no optimum."""

import numpy as np

from asktell.core.results import History
from asktell.display.printing import listed
from asktell.display.readable import Readable

NONE_FEASIBLE = "no design is feasible"


def no_optima(study: Readable) -> str:
    return f"No optima: {why_no_optima(study.history)}."


def why_no_optima(history: History) -> str:
    """For a history with no feasible result: what it has instead, and which came closest."""
    rows = np.flatnonzero(~np.isnan(history.values))
    if not len(rows):
        return "every evaluation has failed" if len(history) else "the study has no result yet"
    excess = np.maximum(history.constraints[rows], 0.0)
    closest = int(excess.sum(axis=1).argmin())
    broken = [f"{n} by {amount:.3g}" for n, amount in enumerate(excess[closest], 1) if amount > 0]
    if not broken:
        return f"{NONE_FEASIBLE}. The added id {history.ids[rows[closest]]} breaks a condition"
    return (
        f"{NONE_FEASIBLE}. The closest is id {history.ids[rows[closest]]}, "
        f"which breaks constraint {listed(broken)}"
    )
