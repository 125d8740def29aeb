"""`asktell report`: write a study's page once, or again and again while the study runs."""

import os
import signal
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from bridge.cli.results import Ranged, Store, Tolerance, load_live
from bridge.cli.text import complain, say
from bridge.core.exits import SIGNAL_STATUS
from bridge.core.signals import handling
from bridge.core.untrusted import terminal_line

SHORTEST_PAUSE = 2.0
REST = 5.0
"""A pause is this many times the CPU time of the work before it, which the simulators need more."""
REFRESH = 10
"""The seconds after which a browser loads a watched page again."""
QUIET = 60.0
"""With nothing new, a running study's page is still written this often, for the times on it."""


def report(
    store: Store,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to STORE's .html."),
    ] = None,
    watch: Annotated[
        bool, typer.Option("--watch", help="Keep the page fresh until the study is done.")
    ] = False,
    tolerance: Tolerance = None,
    ranged: Ranged = None,
) -> None:
    """Write a study's optima, pictures and failures as one HTML page."""
    from bridge.cli.report import render

    optimizer, written = load_live(store)
    page = output or store.with_suffix(".html")
    if page.suffix.lower() not in (".html", ".htm") or (page.exists() and page.samefile(store)):
        raise ValueError(f'--output must name an .html file other than the study, got "{page}"')
    # Most definitions are called study.toml, so their folder says more.
    title = store.resolve().parent.name if store.name == "study.toml" else store.name
    html = partial(render, title=title, tolerance=tolerance, ranged=ranged)
    if watch and not optimizer.done:
        _watch(store, page, html)
    else:
        page.write_text(html(optimizer, has_writer=written), encoding="utf-8")
        print(terminal_line(page))


def _watch(store: Path, page: Path, html: Callable[..., str]) -> None:
    """However it ends, the last page does not ask to be loaded again."""
    received: list[int] = []
    shown, shown_at, trouble = None, 0.0, None
    with ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTERM):
            note = partial(received.append, number)
            stack.enter_context(handling(number, note, replacing=signal.getsignal(number)))
        while True:
            began, is_last = time.process_time(), bool(received)
            try:
                optimizer, written = load_live(store)
            except ValueError as error:  # as while its study.toml is being edited
                if trouble != (trouble := str(error)):
                    complain("warning", f"the page is out of date: {error}")
            else:
                is_last, trouble = is_last or optimizer.done, None
                state = optimizer.result_count, optimizer.pending, optimizer.budget, written
                if is_last or state != shown or (written and time.monotonic() > shown_at + QUIET):
                    refresh = None if is_last else REFRESH
                    _replace(page, html(optimizer, has_writer=written, refresh=refresh))
                    if shown is None:
                        print(terminal_line(page), flush=True)
                        say("Watching until the study is done. Ctrl-C stops.")
                    shown, shown_at = state, time.monotonic()
            if is_last:
                break
            wake = time.monotonic() + max(SHORTEST_PAUSE, REST * (time.process_time() - began))
            while not received and time.monotonic() < wake:
                time.sleep(0.1)
    if received:
        raise typer.Exit(SIGNAL_STATUS + received[0])


def _replace(page: Path, text: str) -> None:
    """In one step, so that a browser never loads half of it."""
    page = page.resolve()
    draft = page.with_name(f".{page.name}.{os.getpid()}")
    try:
        draft.write_text(text, encoding="utf-8")
        draft.replace(page)
    finally:
        draft.unlink(missing_ok=True)
