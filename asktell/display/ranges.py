"""The ranges of the best optima as a table, and the words that go with it."""

import math
from collections.abc import Sequence
from typing import Any

from asktell.core.ranges import Range, Ranges
from asktell.core.space import Space
from asktell.display.printing import Row, rounded_text

MOST_RANGED = 10
MOST_RANGES = 60
"""In one table, as each takes a model and two searches on it."""
NOT_FIXED, NOT_KNOWN = "*", "?"


def ranged_count(space: Space) -> int:
    """How many of the best optima a table gives ranges."""
    return max(1, min(MOST_RANGED, MOST_RANGES // space.dimension))


def ranges_rows(space: Space, ranges: Sequence[Ranges]) -> list[Row]:
    """A header, then a row for each optimum from the best."""
    rows = [(str(rank), *map(range_text, own.values())) for rank, own in enumerate(ranges, 1)]
    return [("#", *space.names), *rows]


def range_text(each: Range) -> str:
    low, high = each
    marks = f" {NOT_FIXED}" * (not each.fixed) + f" {NOT_KNOWN}" * (not each.known)
    if low == high:
        return (_end(low, 6) + marks) if each.known else NOT_KNOWN
    if isinstance(low, str):
        return f"{low} to {high}{marks}"
    # Enough for two digits of the width.
    digits = math.ceil(math.log10(max(abs(low), abs(high)) / abs(high / 2 - low / 2) / 2)) + 2
    return f"{_end(low, digits)} to {_end(high, digits)}{marks}"


def _end(number: Any, digits: int) -> str:
    if not isinstance(number, float):
        return str(number)
    return rounded_text(number, min(max(digits, 3), 17))


def ranges_title(ranges: Sequence[Ranges], total: int) -> str:
    """What the table of `ranges` shows, where there are `total` optima."""
    best = f" of the best {len(ranges)}" * (len(ranges) < total)
    if all(each.confidence for each in ranges):
        return f"Ranges{best}: 95% confidence intervals, the other parameters adjusting."
    low, high = (_end(end(each.within for each in ranges), 3) for end in (min, max))
    within = low if low == high else f"{low} to {high}"
    return f"Ranges{best}: the value stays within {within}, the other parameters adjusting."


def ranges_key(ranges: Sequence[Ranges]) -> list[str]:
    """A line for each mark that the table has."""
    lines = []
    if any(each.not_fixed for each in ranges):
        lines.append(f"{NOT_FIXED} not fixed: the value hardly changes along this range.")
    if any(each.not_known for each in ranges):
        lines.append(f"{NOT_KNOWN} not known: too few results lie nearby to tell.")
    return lines
