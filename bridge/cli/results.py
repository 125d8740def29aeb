"""`asktell status` and `optima`: read a study file, also while it is being written."""

import json
import sys
import time
from dataclasses import asdict
from typing import TYPE_CHECKING

from bridge.cli.arguments import AsJson, Ranged, Store, Tolerance, Within
from bridge.cli.text import complain, evaluations_text, say

if TYPE_CHECKING:
    from asktell import Optimizer
    from bridge.sheets.writing import Table

EXPORTED = 3
"""A file has ranges for this many times as many optima as a table."""


def optima_for_export(
    optimizer: "Optimizer", within: float | None, ranged: int | None, tolerance: float | None
) -> "Table":
    """If there are no optima, standard error says why."""
    from asktell.display import best_ranges, no_optima, ranged_count
    from bridge.sheets import writing

    if not optimizer.best:
        say(no_optima(optimizer))
    found = optimizer.optima(within) if optimizer.best else []
    ranged = EXPORTED * ranged_count(optimizer.space) if ranged is None else ranged
    ranges = best_ranges(optimizer, found, ranged, tolerance)
    return writing.optima(optimizer.space.names, found, ranges)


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
    from bridge.cli.stores import load_live
    from bridge.cli.tables import print_table
    from bridge.core.optima import uncertainty_field

    optimizer, written = load_live(store)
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
        "evaluations": evaluations_text(optimizer),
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


def optima(
    store: Store,
    within: Within = None,
    as_json: AsJson = False,
    tolerance: Tolerance = None,
    ranged: Ranged = None,
) -> None:
    """List a study's distinct optima, best first, and their ranges."""
    from asktell.display import doubts
    from bridge.cli.stores import load_copy
    from bridge.cli.tables import print_optima

    optimizer = load_copy(store)
    if as_json:
        optima_for_export(optimizer, within, ranged, tolerance).write_json(sys.stdout)
    else:
        found = optimizer.optima(within) if optimizer.best else []
        print_optima(optimizer, found, ranged, tolerance)
    for warning in doubts(optimizer.history, optimizer.observations):
        complain("warning", warning)
