"""The list that `optima` returns."""

from collections.abc import Iterable
from typing import Any

from asktell.core.results import Optimum
from asktell.core.space import Space
from asktell.display import printing


class Optima(list[Optimum]):
    """A list of optima that prints as a table, as do its slices."""

    def __init__(self, optima: Iterable[Optimum], space: Space) -> None:
        super().__init__(optima)
        self._space = space

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Optima(found, self._space) if isinstance(index, slice) else found

    def __repr__(self) -> str:
        return printing.optima_text(self._space, self) if self._tabular() else super().__repr__()

    def _repr_html_(self) -> str | None:
        return printing.optima_html(self._space, self) if self._tabular() else None

    def _tabular(self) -> bool:
        """False if it is empty, or the user has put something else in it."""
        names = self._space.names
        return bool(self) and all(isinstance(o, Optimum) and tuple(o.params) == names for o in self)
