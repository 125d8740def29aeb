"""`asktell status`, `optima` and `report`: read a study file, also while it is being written."""

import json
import sys
import time
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.text import complain, say, share
from bridge.core.untrusted import terminal_line

if TYPE_CHECKING:
    from asktell import Optimizer, Optimum

Store = Annotated[
    Path, typer.Argument(metavar="STORE", help="A study file, or the study.toml that names it.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Within = Annotated[
    float | None, typer.Option(metavar="VALUE", help="Keep optima this close in value to the best.")
]


def load_copy(store: Path) -> "Optimizer":
    """A copy of the study in memory. A study.toml that has changed a limit counts."""
    return _load(store)[0]


def _load(store: Path) -> "tuple[Optimizer, bool | None]":
    """The copy, and whether a process is writing the study, if that is known."""
    import asktell
    from asktell.store import has_writer

    study = None
    if store.suffix.lower() == ".toml":
        from bridge.studies.definition import read_study

        study = read_study(store, runnable=False)
    file = study.store if study else store
    # Asked on both sides, as a run that ends or begins meanwhile was not interrupted.
    written = has_writer(file)
    optimizer = asktell.load(file)
    if study:
        study.set_limits(optimizer)
    return optimizer, written or has_writer(file)


def optima_for_export(optimizer: "Optimizer", within: float | None) -> "list[Optimum]":
    """The optima; if there are none, standard error says why."""
    from asktell.display import no_optima

    if optimizer.best:
        return optimizer.optima(within)
    say(no_optima(optimizer))
    return []


def status(store: Store, as_json: AsJson = False) -> None:
    """Show how far a study has come."""
    from asktell.display import (
        clock_text,
        design_text,
        outlook,
        standing_of,
        value_text,
        why_no_optima,
    )
    from bridge.cli.tables import print_table
    from bridge.core.optima import uncertainty_field

    optimizer, written = _load(store)
    best, now = optimizer.best, standing_of(optimizer, optimizer.history, time.time(), written)
    oldest = {**asdict(now.running[0]), "overdue": bool(now.overdue)} if now.running else None
    facts = {
        "algorithm": optimizer.name,
        "maximize": optimizer.maximize,
        "evaluations": optimizer.evaluations,
        "budget": optimizer.budget,
        "failures": optimizer.failures,
        "refunded": optimizer.refunded,
        "pending": len(optimizer.pending),
        "best": None if best is None else best.value,
        **({} if best is None else uncertainty_field(best)),
        "optima": len(optimizer.optima()) if best else 0,
        "done": optimizer.done,
        "stop_reason": optimizer.stop_reason,
        "last_error": now.last_error if optimizer.failures or optimizer.refunded else None,
        "state": now.state,
        "elapsed": now.elapsed,
        "best_params": best.params if best else None,
        "oldest_running": oldest,
        "warnings": now.warnings,
        "chance_of_more": optimizer.chance_of_more,
        "outlook": outlook(optimizer),
    }
    if as_json:
        print(json.dumps(facts, indent=2))
        return
    rows = {
        "algorithm": f"{optimizer.name}, {'maximising' if optimizer.maximize else 'minimising'}",
        "state": f"done: {optimizer.stop_reason}" if optimizer.done else now.state_text(),
        "elapsed": clock_text(now.elapsed) if now.elapsed else None,
        "evaluations": share(optimizer.evaluations, optimizer.budget),
        "failures": facts["failures"],
        "refunded failures": facts["refunded"] or None,
        "pending": facts["pending"],
        "oldest running": now.oldest_text(),
        "best": value_text(best) if best else f"none: {why_no_optima(optimizer.history)}",
        "best design": design_text(optimizer.space, best.x) if best else None,
        "optima": facts["optima"],
        "last error": facts["last_error"],
    }
    print_table(("", ""), [(key, str(fact)) for key, fact in rows.items() if fact is not None])
    if facts["outlook"]:
        print(facts["outlook"])
    for warning in now.warnings:
        complain("warning", warning)


def optima(store: Store, within: Within = None, as_json: AsJson = False) -> None:
    """List a study's distinct optima, best first."""
    from asktell.display import doubts
    from bridge.cli.tables import print_optima
    from bridge.sheets import writing

    optimizer = load_copy(store)
    if as_json:
        found = optima_for_export(optimizer, within)
        writing.optima(optimizer.space.names, found).write_json(sys.stdout)
    else:
        print_optima(optimizer, optimizer.optima(within) if optimizer.best else [])
    for warning in doubts(optimizer.history, optimizer.observations):
        complain("warning", warning)


def report(
    store: Store,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="Write here, not to STORE's .html."),
    ] = None,
) -> None:
    """Write a study's optima, pictures and failures as one HTML page."""
    from bridge.cli.report import render

    optimizer, written = _load(store)
    page = output or store.with_suffix(".html")
    if page.suffix.lower() not in (".html", ".htm") or (page.exists() and page.samefile(store)):
        raise ValueError(f'--output must name an .html file other than the study, got "{page}"')
    # Most definitions are called study.toml, so their folder says more.
    title = store.resolve().parent.name if store.name == "study.toml" else store.name
    page.write_text(render(optimizer, title, written), encoding="utf-8")
    print(terminal_line(page))
