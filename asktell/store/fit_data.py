"""The measurements that a study's residuals are taken against."""

import hashlib
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass

SAME = 1e-13
"""Numbers this close, as a share, are one number: a spreadsheet saves only 15 digits."""


@dataclass(frozen=True)
class Series:
    """One measured column, less its empty cells."""

    name: str
    places: list[float]
    """Each measurement's x, or else its row, from 0."""
    values: list[float]
    sigmas: list[float]

    @property
    def has_sigma(self) -> bool:
        """Whether the measurements have errors: 1 is the default, and says nothing of them."""
        return any(sigma != 1 for sigma in self.sigmas)


@dataclass(frozen=True)
class FitData:
    """A residual is (model - value) / sigma, one series after another; with `log`, of logarithms.

    Headings are matched in any letter case, here as in the files that they come from.
    """

    x: str | None
    series: list[Series]
    log: bool

    @property
    def count(self) -> int:
        return sum(len(series.values) for series in self.series)

    @property
    def has_sigma(self) -> bool:
        return any(series.has_sigma for series in self.series)

    def parts(self) -> Iterator[tuple[Series, slice]]:
        """Each series, and where it lies among a result's residuals."""
        start = 0
        for series in self.series:
            yield series, slice(start, start := start + len(series.values))

    def digest(self) -> str:
        """A short token, for telling whether two machines hold the same data."""
        numbers = [
            [f"{number + 0.0:.10g}" for number in (*each.places, *each.values, *each.sigmas)]
            for each in self.series
        ]
        facts = (self.x or "").casefold(), self._names(), self.log, numbers
        return hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]

    def change_to(self, new: "FitData") -> str | None:
        """The first difference that would change a residual, in words; None if there is none."""
        if axes := self.change_of_axes(new):
            return axes
        if self._names() != new._names():
            before, now = (", ".join(_quoted(s.name) for s in data.series) for data in (self, new))
            return f"y was {before:.200} and is now {now:.200}"
        for old, series in zip(self.series, new.series, strict=True):
            if change := self._change_in(old, series):
                return change
        return None

    def change_of_axes(self, new: "FitData") -> str | None:
        if (self.x or "").casefold() != (new.x or "").casefold():
            return f"x was {_quoted(self.x)} and is now {_quoted(new.x)}"
        if self.log != new.log:
            return f"log was {self.log} and is now {new.log}".lower()
        return None

    def where(self, place: float) -> str:
        if self.x is None:
            return f"in row {place + 1:.0f} of the data"
        return f"where {_quoted(self.x)} is {place:.15g}"

    def _change_in(self, old: Series, new: Series) -> str | None:
        name = _quoted(old.name)
        if len(old.values) != len(new.values):
            return f"{name} had {len(old.values):,} measurements and now has {len(new.values):,}"
        for number, (before, now) in enumerate(zip(old.places, new.places, strict=True), 1):
            if not math.isclose(before, now, rel_tol=SAME):
                places = f"was {self.where(before)} and is now {self.where(now)}"
                return f"measurement {number} of {name} {places}"
        columns = {name: (old.values, new.values), f"the sigma of {name}": (old.sigmas, new.sigmas)}
        for what, pair in columns.items():
            for place, before, now in zip(old.places, *pair, strict=True):
                if not math.isclose(before, now, rel_tol=SAME):
                    return f"{self.where(place)}, {what} was {before:.15g} and is now {now:.15g}"
        return None

    def _names(self) -> list[str]:
        return [series.name.casefold() for series in self.series]


def _quoted(heading: str | None) -> str:
    return "not given" if heading is None else f'"{heading:.80}"'
