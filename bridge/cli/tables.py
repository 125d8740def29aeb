"""Tables for people. Every cell is plain text, whoever wrote it."""

import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from asktell import Optimizer, Optimum
from asktell.feasibility import why_no_optima
from bridge.cli.text import number, printable

UNLIMITED = 100_000  # columns: a file or a pipe gets each row on one line


def _console() -> Console:
    console = Console()
    if not console.is_terminal:
        console.width = UNLIMITED
    return console


def _table(header: Sequence[str], rows: Iterable[Sequence[str]], *, numeric: bool = False) -> Table:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(header))
    for title in header:
        table.add_column(
            Text(printable(title)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    _console().print(_table(header, rows))


def _digits(low: float, high: float) -> int:
    """Enough digits to tell designs apart, also in a narrow range far from zero."""
    if low == high:
        return 7
    return min(17, 6 + max(0, int(math.log10(max(abs(low), abs(high)) / (high - low)))))


def print_optima(optimizer: Optimizer, optima: Sequence[Optimum]) -> None:
    """One row an optimum: a column for each parameter, or one for all if they do not fit."""
    if not optima:
        print(f"No optima: {why_no_optima(optimizer.history)}.")
        return
    space = optimizer.space
    digits = dict(zip(space.names, map(_digits, space.low, space.high), strict=True))
    header = ("#", "value", "converged")
    rows = [
        (
            (str(rank), number(optimum.value), "yes" if optimum.converged else "no"),
            {name: number(value, digits[name]) for name, value in optimum.params.items()},
        )
        for rank, optimum in enumerate(optima, start=1)
    ]
    console = _console()
    table = _table(
        (*header, *space.names), ((*lead, *params.values()) for lead, params in rows), numeric=True
    )
    natural = console.measure(table, options=console.options.update_width(UNLIMITED))
    if natural.maximum > console.width:
        table = _table(
            (*header, "parameters"),
            ((*lead, " ".join(map("=".join, params.items()))) for lead, params in rows),
        )
    console.print(table)
