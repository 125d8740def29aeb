"""Optima as tables, and the list that prints as one."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

from asktell.core.ranges import Ranges
from asktell.core.results import Optimum
from asktell.core.space import Space
from asktell.core.terminal import terminal_line
from asktell.display import printing
from asktell.display.feasibility import no_optima
from asktell.display.printing import Row, html_table, listed, paragraph, text_table
from asktell.display.ranges import ranged_count, ranges_key, ranges_rows, ranges_title
from asktell.display.readable import Readable

MOST_ROWS = 30
"""How many optima are printed before the rest are only counted."""
MOST_OUTPUTS = 6
LONGEST_OUTPUT, LONGEST_NAMES = 24, 60
"""Characters of a cell."""


def best_ranges(
    study: Readable, optima: Sequence[Optimum], count: int | None, within: float | None = None
) -> list[Ranges]:
    """Those of the first `count` of `optima`, or with None of as many as a table shows."""
    count = ranged_count(study.space) if count is None else count
    return [study.ranges(optimum, within, warn=False) for optimum in optima[:count]]


def optima_rows(
    space: Space, optima: Sequence[Optimum], ranges: Sequence[Ranges] = ()
) -> list[Row]:
    """A header and a row for each optimum.

    `ranges` are those of the first few. A column that has nothing to say is left out.
    """
    before = {
        "#": [str(rank) for rank in range(1, len(optima) + 1)],
        "value": [f"{each.value:.7g}" for each in optima],
        "uncertainty": [printing.uncertainty_text(each) for each in optima],
        "converged": ["yes" if each.converged else "no" for each in optima],
    }
    active = [terminal_line(listed(each.active, LONGEST_NAMES)) for each in optima]
    free = [terminal_line(listed(each.not_fixed, LONGEST_NAMES)) for each in ranges]
    after = [
        ("id", ["" if each.id is None else str(each.id) for each in optima]),
        *((_short(key), [_output(o.info.get(key)) for o in optima]) for key in _outputs(optima)),
        ("active", active),
        ("not fixed", free + [""] * len(optima)),
    ]
    lead = [(name, *cells) for name, cells in before.items() if any(cells)]
    cells = [printing.parameter_cells(space, each.params) for each in optima]
    rest = [(name, *cells[: len(optima)]) for name, cells in after if any(cells)]
    columns = *lead, *zip(space.names, *cells, strict=True), *rest
    return list(zip(*columns, strict=True))


def _outputs(optima: Sequence[Optimum]) -> list[str]:
    """The first keys of `info` that hold one number or text."""
    keys = (key for each in optima for key, entry in each.info.items() if _output(entry))
    return list(dict.fromkeys(keys))[:MOST_OUTPUTS]


def _output(entry: object) -> str:
    if isinstance(entry, float):
        return f"{entry:.6g}"
    return _short(entry) if isinstance(entry, int | str) else ""


def _short(text: object) -> str:
    return printing.shortened(terminal_line(text), LONGEST_OUTPUT)


def _text(space: Space, optima: Sequence[Optimum], ranges: Sequence[Ranges]) -> str:
    lines = [text_table(*optima_rows(space, optima[:MOST_ROWS], ranges))]
    if len(optima) > MOST_ROWS:
        lines.append(f"and {len(optima) - MOST_ROWS:,} more")
    if ranges:
        table = text_table(*ranges_rows(space, ranges))
        lines += ["", ranges_title(ranges, len(optima)), table, *ranges_key(ranges)]
    return "\n".join(lines)


def _html(space: Space, optima: Sequence[Optimum], ranges: Sequence[Ranges]) -> str:
    parts = [html_table(*optima_rows(space, optima[:MOST_ROWS], ranges))]
    if len(optima) > MOST_ROWS:
        parts.append(paragraph(f"and {len(optima) - MOST_ROWS:,} more"))
    if ranges:
        title, table = ranges_title(ranges, len(optima)), html_table(*ranges_rows(space, ranges))
        parts += [paragraph(title), table, *map(paragraph, ranges_key(ranges))]
    return "".join(parts)


def study_text(study: Readable) -> str:
    optima = repr(study.optima()) if study.best else no_optima(study)
    return f"{printing.summary(study)}\n{optima}"


def study_html(study: Readable) -> str:
    if not study.best:
        return paragraph(f"{printing.summary(study)} {no_optima(study)}")
    optima = study.optima()
    tables = _html(study.space, optima, best_ranges(study, optima, None))
    return paragraph(printing.summary(study)) + tables


class Optima(list[Optimum]):
    """A list of optima that prints as a table, as do its slices. Its `study` gives the ranges."""

    _study: Readable | None = None

    def __init__(
        self, optima: Iterable[Optimum], space: Space, study: Readable | None = None
    ) -> None:
        super().__init__(optima)
        self._space, self._study = space, study

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return Optima(found, self._space, self._study) if isinstance(index, slice) else found

    def __getstate__(self) -> dict[str, Any]:
        """A copy does not take the whole study with it."""
        return {"_space": self._space}

    def __repr__(self) -> str:
        return _text(self._space, self, self._ranges()) if self._tabular() else super().__repr__()

    def _repr_html_(self) -> str | None:
        return _html(self._space, self, self._ranges()) if self._tabular() else None

    def _ranges(self) -> list[Ranges]:
        with suppress(ValueError):  # the user has put another study's optimum in it
            return [] if self._study is None else best_ranges(self._study, self, None)
        return []

    def _tabular(self) -> bool:
        """False if it is empty, or the user has put something else in it."""
        names = self._space.names
        return bool(self) and all(isinstance(o, Optimum) and tuple(o.params) == names for o in self)
