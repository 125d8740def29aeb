"""Tables for people. Every cell is plain text, whoever wrote it."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from asktell import Optimizer, Optimum
from asktell.display import (
    best_ranges,
    in_blocks,
    no_optima,
    optima_rows,
    ranges_key,
    ranges_rows,
    ranges_title,
)
from bridge.core.untrusted import terminal_line

UNLIMITED = 100_000  # columns: a file or a pipe gets each row on one line
GAP = 3  # between columns


def _console() -> Console:
    console = Console()
    if not console.is_terminal:
        console.width = UNLIMITED
    return console


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: bool = False) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(header))
    for title in header:
        table.add_column(
            Text(terminal_line(title)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(terminal_line(cell)) for cell in row))
    return table


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    _console().print(_table(header, rows))


def print_optima(
    optimizer: Optimizer,
    optima: Sequence[Optimum],
    ranged: int | None = None,
    tolerance: float | None = None,
) -> None:
    """One row an optimum, and then the ranges of the first `ranged`."""
    if not optima:
        print(no_optima(optimizer))
        return
    space, ranges = optimizer.space, best_ranges(optimizer, optima, ranged, tolerance)
    _print_in_blocks(*optima_rows(space, optima, ranges))
    if ranges:
        print(f"\n{ranges_title(ranges, len(optima))}")
        _print_in_blocks(*ranges_rows(space, ranges))
        for line in ranges_key(ranges):
            print(line)


def _print_in_blocks(*rows: Sequence[str]) -> None:
    console, lines = _console(), [[*map(terminal_line, row)] for row in rows]
    for number, (header, *rest) in enumerate(in_blocks(lines, console.width, GAP, cell_len)):
        console.line(min(number, 1))
        console.print(_table(header, rest, numeric=True))
