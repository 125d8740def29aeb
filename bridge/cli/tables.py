"""Tables for people. Every cell is plain text, whoever wrote it."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from asktell import Optimizer, Optimum
from asktell.display import no_optima, optima_rows
from bridge.core.untrusted import terminal_line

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
            Text(terminal_line(title)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(terminal_line(cell)) for cell in row))
    return table


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    _console().print(_table(header, rows))


def print_optima(optimizer: Optimizer, optima: Sequence[Optimum]) -> None:
    """One row an optimum: a column for each parameter, or one for all if they do not fit."""
    if not optima:
        print(no_optima(optimizer))
        return
    header, *rows = optima_rows(optimizer.space, optima)
    console = _console()
    table = _table(header, rows, numeric=True)
    natural = console.measure(table, options=console.options.update_width(UNLIMITED))
    if natural.maximum > console.width:
        names = optimizer.space.names
        lead = len(header) - len(names)
        table = _table(
            (*header[:lead], "parameters"),
            ((*row[:lead], " ".join(map("{}={}".format, names, row[lead:]))) for row in rows),
        )
    console.print(table)
