"""The headings of asktell's own columns, which give way to the names of parameters."""

from collections.abc import Iterable

from bridge.sheets.sheet import folded

RECORDS = ("feasible", "added", "error", "worker", "seconds", "asked_at", "told_at")
"""What an exported history has after its values and constraints."""
REFUNDED = "refunded"
"""It follows them, in a study that has had failures retried."""


class Headings:
    def __init__(self, parameters: Iterable[str]) -> None:
        self._taken = set(map(folded, parameters))

    def __call__(self, word: str) -> str:
        while folded(word) in self._taken:
            word = f"asktell_{word}"
        return word

    def constraints(self, count: int) -> list[str]:
        return [self(f"constraint_{number}") for number in range(1, count + 1)]

    def residuals(self, count: int) -> list[str]:
        return [self(f"residual_{number}") for number in range(1, count + 1)]
