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
        "id": optimum.id,
        "info": finite(optimum.info),
        "constraints": finite(optimum.constraints.tolist()),
        "active": list(optimum.active),
    }


def uncertainty_field(optimum: Optimum) -> dict[str, float | None]:
    """Only a noisy study has it."""
    return {} if optimum.uncertainty is None else {"uncertainty": finite(optimum.uncertainty)}


def from_record(record: dict[str, Any]) -> Optimum:
    """An earlier release's server gives nothing of the evaluation behind it."""
    error = record.get("uncertainty")
    if error is None and "uncertainty" in record:
        error = math.inf
    x, params = np.array(record["x"]), dict(record["params"])
    behind = record.get("id"), record.get("info", {})
    limits = np.array(record.get("constraints", ()), float), tuple(record.get("active", ()))
    return Optimum(x, params, record["value"], record["converged"], error, *behind, *limits)


def finite(entry: Any) -> Any:
    """With None for the numbers that JSON lacks."""
    if isinstance(entry, dict):
        return {key: finite(item) for key, item in entry.items()}
    if isinstance(entry, list):
        return [finite(item) for item in entry]
    return None if isinstance(entry, float) and not math.isfinite(entry) else entry
