"""Records whose fields are arrays with one row for each thing."""

from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import NDArray

from asktell.core.arrays import Indices, Mask


class Rows:
    """The base of a `@record` whose fields all have the same length."""

    __slots__ = ()
    __match_args__: ClassVar[tuple[str, ...]]

    def __len__(self) -> int:
        return len(getattr(self, self.__match_args__[0]))

    def take(self, rows: Indices | Mask | slice) -> Self:
        """The chosen rows, as views if `rows` is a slice."""
        return type(self)(*[column[rows] for column in self._columns()])

    def join(self, other: Self) -> Self:
        """These rows followed by those of `other`."""
        pairs = zip(self._columns(), other._columns(), strict=True)
        return type(self)(*[np.concatenate(pair) for pair in pairs])

    def _columns(self) -> list[NDArray[Any]]:
        return [getattr(self, name) for name in self.__match_args__]
