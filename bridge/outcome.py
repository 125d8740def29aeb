"""What one evaluation yields, shared by workers and whatever they run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """A value, or the reason why there is none."""

    value: float | None = None
    error: str | None = None
    constraints: tuple[float, ...] | None = None
    info: dict[str, Any] | None = None


Evaluator = Callable[[int, dict[str, float | int]], Outcome]
"""Evaluates one candidate, given its id and its parameters by name."""
