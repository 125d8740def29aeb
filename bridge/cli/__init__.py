"""The `asktell` command.

Each command imports what it needs when it runs, so that help and `--version` appear at once.
"""

import atexit
import gc
import logging
import sys
import warnings
from typing import Annotated

import typer

import asktell
from bridge.cli import algorithms, check, data, keygen, reporting, results, retry, run, serve, work
from bridge.cli.text import complain

__all__ = ["main"]

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command()(check.check)
app.command()(run.run)
app.command()(serve.serve)
app.command()(work.work)
app.command()(results.status)
app.command()(results.optima)
app.command()(reporting.report)
app.command()(data.ask)
app.command()(data.tell)
app.command("import")(data.import_)
app.command()(data.export)
app.command()(retry.retry)
app.command()(algorithms.algorithms)
app.command()(keygen.keygen)
app.command(hidden=True)(run.local_worker)


def _print_version(wanted: bool) -> None:
    if wanted:
        print("asktell", asktell.__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the release.")
    ] = False,
) -> None:
    """Find every good solution of an expensive black-box problem."""


class _Complaints(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        complain(record.levelname.lower(), record.getMessage())


def main() -> None:
    """Run the command in `sys.argv`. Bad input is one line on standard error, and status 1."""
    # A command closes what it opens, so the collector need not go through NumPy and SciPy at exit.
    atexit.register(gc.freeze)
    warnings.showwarning = lambda message, *_, **__: complain("warning", message)
    logging.getLogger("bridge").addHandler(_Complaints())
    try:
        app(prog_name="asktell")
    except (ValueError, OSError) as error:
        complain("error", error)
        sys.exit(1)
    except MemoryError:
        complain("error", "there is not enough memory; every result so far is saved")
        sys.exit(1)
