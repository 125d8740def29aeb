"""The headings of asktell's own columns, which give way to the names of parameters."""

from collections.abc import Iterable

from bridge.sheets.sheet import folded

RECORDS = ("feasible", "added", "error", "worker", "seconds", "asked_at", "told_at")
"""What an exported history has after its values and constraints."""
REFUNDED = "refunded"
"""It follows them, in a study that has had failures retried."""
EXPLANATIONS = ("active", "within", "not_fixed", "not_known")
"""What exported optima have there, before the ends of each parameter's range."""


class Headings:
    def __init__(self, parameters: Iterable[str]) -> None:
        self._parameters = list(parameters)
        self._taken = set(map(folded, self._parameters))

    def __call__(self, word: str) -> str:
        while folded(word) in self._taken:
            word = f"asktell_{word}"
        return word

    def constraints(self, count: int) -> list[str]:
        return [self(f"constraint_{number}") for number in range(1, count + 1)]

    def ends(self) -> list[str]:
        return [self(f"{end}.{name}") for name in self._parameters for end in ("low", "high")]

    def residuals(self, count: int) -> list[str]:
        return [self(f"residual_{number}") for number in range(1, count + 1)]
