"""Today's fields for the records that release 0.1.0 saved with other ones."""

from typing import Any

import numpy as np

from asktell.core.record import RECORDS, record_name


def reshape(name: str, content: dict[str, Any]) -> dict[str, Any]:
    """The fields of a record that was saved under `name` with this `content`."""
    match name, content:
        case "asktell.algorithms.generational.Generation", {"memory": ends} if (
            record_name(type(ends)) == "generational.Population"  # only in DEGS and G3-PCX
        ):
            return content | {"memory": _archive(ends.points, ends.costs, np.ones(len(ends), bool))}
        case "asktell.algorithms.multistart.Descents", {"ended": used, **rest}:
            columns = [rest.pop(column)[:used] for column in ("ends", "end_costs", "converged")]
            return rest | {"archive": _archive(*columns)}
    return content


def _archive(*columns: Any) -> Any:
    return RECORDS["archiving.Archive"](*columns)
