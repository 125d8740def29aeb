"""What `run` and `serve` share: serving with progress shown, stopping, and the last words."""

import resource
import shlex
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import typer

from asktell import Optimizer
from asktell.display import MOST_ROWS, counted, doubts, last_error, outlook
from asktell.running.progress import Display
from bridge.cli.editing import EditMonitor
from bridge.cli.keeping import Keeper
from bridge.cli.pool import Pool
from bridge.cli.tables import print_optima
from bridge.cli.text import complain, evaluations_text, say
from bridge.core.exits import SIGNAL_STATUS
from bridge.core.signals import noting_stop_requests
from bridge.serving.dispatcher import Progress
from bridge.serving.server import Server, StudyAborted

OPEN_FILES = 8192  # a worker takes up to three, and the usual limit is 1024


def conduct(
    optimizer: Optimizer, server: Server, keeper: Keeper, pool: Pool | None = None
) -> int | None:
    """Serve until the study is done, or until a signal, whose number is then returned."""
    edits = pool and EditMonitor(optimizer, pool.parts)

    def tick(progress: Progress) -> None:
        if pool is not None:
            if received:
                pool.dismiss()
            pool.tend(progress)
        keeper.tend()
        if edits:
            display.warn_of_edit(edits.edited(), edits.warning)
        display.update(progress.workers, server.running)

    _allow_many_workers()
    with ExitStack() as stack:
        # A pool stops the server itself, once its workers have delivered what they have.
        received = stack.enter_context(noting_stop_requests(None if pool else server.stop))
        display = stack.enter_context(Display(optimizer))
        if pool is not None:
            stack.enter_context(pool)
        try:
            server.run(tick)
        except StudyAborted as error:
            raise ValueError(str(error)) from None
    if received:
        keeper.thin()  # so that its list of the optima is up to date
    return received[0] if received else None


def _allow_many_workers() -> None:
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
    if 0 <= soft < wanted:
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def announce(optimizer: Optimizer, store: Path) -> None:
    count = evaluations_text(optimizer)
    verb = "Resuming" if optimizer.evaluations or optimizer.pending else "Starting"
    say(f"{verb} {optimizer.name} at {count} evaluations, saving to {store}")
    if added := int(optimizer.history.added.sum()):
        say(f"Earlier results in the study, which use no budget: {added}")


def conclude(optimizer: Optimizer, store: Path, stopped_by: int | None = None) -> None:
    """Print the optima, and how to go on if the study is unfinished."""
    count = f"{evaluations_text(optimizer)} evaluations"
    if stopped_by is not None and (optimizer.doubted or not optimizer.done):
        say(f"Stopped at {count}; every result is saved in {store}")
        if optimizer.best:
            with suppress(OSError):  # after SIGHUP there may be no terminal to write to
                say("The optima so far:")
                _show_optima(optimizer, store, ranged=0)  # whoever stopped it is waiting
        say(f"To resume: {shlex.join(['asktell', *sys.argv[1:]])}")
        raise typer.Exit(SIGNAL_STATUS + stopped_by)
    error = last_error(optimizer.history) if optimizer.failures else None
    if error and optimizer.best is None and optimizer.failures == optimizer.evaluations:
        failures = optimizer.failures
        optimizer.refund_all()
        raise ValueError(
            f"all {failures} evaluations failed, and have cost no budget. The last error: {error}"
        )
    say(f"Done at {count}: {optimizer.stop_reason}")
    if queued := optimizer.queued:
        say(f"Not evaluated, as the study ended first: {counted(queued, 'queued design')}")
    if error:
        say(f"{optimizer.failures} failed. The last error: {error}")
    if optimizer.refunded:
        say(f"{counted(optimizer.refunded, 'failure')} retried, at no cost in budget")
    _show_optima(optimizer, store)


def _show_optima(optimizer: Optimizer, store: Path, ranged: int | None = None) -> None:
    optima = optimizer.optima() if optimizer.best else []
    print_optima(optimizer, optima[:MOST_ROWS], ranged)
    if len(optima) > MOST_ROWS:
        say(f"For all {len(optima)} optima: asktell optima {shlex.quote(str(store))}")
    if sentence := outlook(optimizer):
        say(sentence)
    for warning in doubts(optimizer.history, optimizer.observations):
        complain("warning", warning)
