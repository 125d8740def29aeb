"""`asktell report`: write a study's page once, or again and again while the study runs."""

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.arguments import Ranged, Store, Tolerance
from bridge.cli.text import complain, say
from bridge.core.exits import SIGNAL_STATUS
from bridge.core.signals import noting_stop_requests
from bridge.core.untrusted import terminal_line

if TYPE_CHECKING:
    from asktell import Optimizer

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
    from bridge.cli.stores import load_live
    from bridge.studies.sources import is_study_file

    optimizer, written = load_live(store)
    page = output or store.with_suffix(".html")
    if page.suffix.lower() not in (".html", ".htm") or is_study_file(page):
        raise ValueError(f'--output must name an .html file other than the study, got "{page}"')
    # Most definitions are called study.toml, so their folder says more.
    title = store.resolve().parent.name if store.name == "study.toml" else store.name
    html = partial(render, title=title, tolerance=tolerance, ranged=ranged)
    if watch and not optimizer.done:
        _watch(store, page, html, (optimizer, written))
    else:
        page.write_text(html(optimizer, has_writer=written), encoding="utf-8")
        print(terminal_line(page))


def _watch(
    store: Path, page: Path, html: Callable[..., str], study: "tuple[Optimizer, bool | None]"
) -> None:
    """However it ends, the last page does not ask to be loaded again."""
    from bridge.cli.stores import load_live

    shown, shown_at, trouble = None, 0.0, None
    with noting_stop_requests() as received:
        while True:
            began, stopped = time.process_time(), bool(received)
            try:
                study, trouble = load_live(store), None
            except ValueError as error:  # as while its study.toml is being edited
                if str(error) != trouble:
                    complain("warning", f"the page is out of date: {error}")
                trouble = str(error)
            optimizer, written = study
            state = optimizer.result_count, optimizer.pending, optimizer.budget, written
            is_last = stopped or optimizer.done
            is_old = written and not trouble and time.monotonic() > shown_at + QUIET
            if is_last or is_old or state != shown:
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
