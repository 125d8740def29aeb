"""An optimum as JSON, the same on the wire and in a file."""

import math
from typing import Any

import numpy as np

from asktell import Optimum


def to_record(optimum: Optimum) -> dict[str, Any]:
    return {
        "x": optimum.x.tolist(),
        "params": dict(optimum.params),
        "value": float(optimum.value),
        "converged": bool(optimum.converged),
        **uncertainty_field(optimum),
    }


def uncertainty_field(optimum: Optimum) -> dict[str, float | None]:
    """Only a noisy study has it. JSON has no infinity, so that is null."""
    if (error := optimum.uncertainty) is None:
        return {}
    return {"uncertainty": error if math.isfinite(error) else None}


def from_record(record: dict[str, Any]) -> Optimum:
    error = record.get("uncertainty")
    if error is None and "uncertainty" in record:
        error = math.inf
    x, params = np.array(record["x"]), dict(record["params"])
    return Optimum(x, params, record["value"], record["converged"], error)
