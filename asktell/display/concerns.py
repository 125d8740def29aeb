"""The warnings about a study that the live view, `status` and the report all give."""

from collections.abc import Sequence

import numpy as np

from asktell.core.results import History
from asktell.display.printing import counted, listed
from asktell.display.timing import Usual, clock_text
from asktell.store.observations import Change, Observations, Running

FEWEST_EQUAL = 8
"""So many successes with one value are more likely a misread output than a plateau."""


def on_worker(worker: str | None) -> str:
    return f" on {worker}" if worker else ""


def doubts(history: History, observations: Observations) -> list[str]:
    """The warnings that belong beside any list of the study's optima."""
    changes = observations.edits.changes if observations.edits else ()
    edits = [each for each in changes if not each.peers]
    texts = [change_text(each) for each in changes if each.peers]
    if edits:
        names = list(dict.fromkeys(name for each in edits for name in each.names))
        texts.insert(0, edited_text(names, edits[0].results, edits[-1].results))
    return [*texts, *filter(None, [constant_text(history)])]


def change_text(change: Change) -> str:
    if not change.peers:
        return edited_text(change.names, change.results)
    return (
        f"worker {change.worker} differs from {listed(change.peers)} in {listed(change.names)}, "
        f"as seen after {counted(change.results, 'result')}. Their values may not be comparable: "
        "give every worker the same files."
    )


def edited_text(names: Sequence[str], results: int, last: int = 0) -> str:
    """For several edits, `results` is the count before the first, and `last` before the last."""
    when = counted(results, "result") + f", and last after {last:,}" * (last > results)
    return (
        f"{listed(names)} changed after {when}. The study keeps those, so an optimum may be out "
        'of date. To begin afresh, set "store" to a new name in study.toml.'
    )


def running_text(running: Running) -> str:
    return f"id {running.id}{on_worker(running.worker)}, for {clock_text(running.seconds)}"


def overdue_text(overdue: Sequence[Running], usual: Usual) -> str:
    """For evaluations that are past the `usual` limit, oldest first."""
    oldest = overdue[0]
    norm = "none has succeeded yet"
    if usual.seconds is not None:
        time = f"{usual.seconds:.2g} s" if usual.seconds < 60 else clock_text(usual.seconds)
        norm = f"the usual time is {time}"
    others = f" So may {len(overdue) - 1} more." * (len(overdue) > 1)
    return (
        f"evaluation {oldest.id}{on_worker(oldest.worker)} has been running for "
        f"{clock_text(oldest.seconds)}, and {norm}. It may hang.{others} "
        "A timeout on the simulator would end it."
    )


def constant_text(history: History) -> str | None:
    """A warning, if enough evaluations have succeeded and all with the same value."""
    values = history.values[~np.isnan(history.values) & ~history.added]
    if len(values) < FEWEST_EQUAL or values.min() < values.max():
        return None
    return (
        f"the value never changes: all {len(values):,} successful evaluations gave "
        f"{values[0]:.7g}. Check that the parameters reach the simulator, and that the right "
        "number is read from its output."
    )
