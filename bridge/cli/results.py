"""`asktell status` and `asktell optima`: read a study file, also while it is being written."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.text import number, share

if TYPE_CHECKING:
    from asktell import Optimizer

Store = Annotated[
    Path, typer.Argument(metavar="STORE", help="A study file, or the study.toml that names it.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]


def _load(store: Path) -> "Optimizer":
    import asktell

    if store.suffix.lower() == ".toml":
        from bridge.study import read_study

        store = read_study(store).store
    return asktell.load(store)


def last_error(optimizer: "Optimizer") -> str | None:
    """What the simulator said about the newest candidate that it failed on."""
    if not optimizer.failures:
        return None
    errors = {key: note.error for key, note in optimizer.history.notes.items() if note.error}
    return errors[max(errors)] if errors else None


def status(store: Store, as_json: AsJson = False) -> None:
    """Show how far a study has come."""
    from bridge.cli.tables import print_table

    optimizer = _load(store)
    best = optimizer.best
    facts = {
        "algorithm": optimizer.name,
        "maximize": optimizer.maximize,
        "evaluations": optimizer.evaluations,
        "budget": optimizer.budget,
        "failures": optimizer.failures,
        "pending": len(optimizer.pending),
        "best": None if best is None else best.value,
        "optima": len(optimizer.optima()),
        "done": optimizer.done,
        "stop_reason": optimizer.stop_reason,
        "last_error": last_error(optimizer),
    }
    if as_json:
        print(json.dumps(facts, indent=2))
        return
    rows = {
        "algorithm": f"{optimizer.name}, {'maximising' if optimizer.maximize else 'minimising'}",
        "state": f"done: {optimizer.stop_reason}" if optimizer.done else "not finished",
        "evaluations": share(optimizer.evaluations, optimizer.budget),
        "failures": facts["failures"],
        "pending": facts["pending"],
        "best": number(None if best is None else best.value),
        "optima": facts["optima"],
        "last error": facts["last_error"],
    }
    print_table(("", ""), [(key, str(fact)) for key, fact in rows.items() if fact is not None])


def optima(
    store: Store,
    within: Annotated[
        float | None,
        typer.Option(metavar="VALUE", help="Keep those this close in value to the best."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List a study's distinct optima, best first."""
    from bridge.cli.tables import print_optima

    optimizer = _load(store)
    found = optimizer.optima(within=within)
    if not as_json:
        print_optima(optimizer, found)
        return
    entries = [
        {
            "x": each.x.tolist(),
            "params": each.params,
            "value": each.value,
            "converged": each.converged,
        }
        for each in found
    ]
    print(json.dumps(entries, indent=2))
