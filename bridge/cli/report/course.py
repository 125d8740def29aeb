"""The report's parts on how the study went. Each function gives one part's HTML."""

from collections import Counter
from functools import cache
from html import escape

import numpy as np

from asktell.display import design_text, kind_of, message_of, shortened
from asktell.plots import Digest, draw_progress, draw_workers
from bridge.cli.report.markup import picture, say, table

MOST_MESSAGES, MOST_WORKERS = 20, 50
LONGEST_MESSAGE, LONGEST_NAME = 2000, 200


def progress(study: Digest) -> str:
    if not study.optima:
        return say("No feasible result yet.")
    reading = "Each optimum in the table counts from the first result within 1% of it."
    return say(reading) + picture(draw_progress(study), "Best value and optima found")


def failures(study: Digest) -> str:
    history, rows = study.history, study.arrivals[study.failed[study.arrivals]]
    if not len(rows):
        return say("No evaluation has failed.")
    notes = [history.notes.get(id_) for id_ in history.ids[rows].tolist()]
    messages, parts = list(map(message_of, notes)), []
    kinds = list(map(cache(kind_of), messages))
    counts, latest = Counter(kinds), {kind: turn for turn, kind in enumerate(kinds)}
    if refunded := int(history.refunded.sum()):
        parts.append(say(f"Retried at no cost in budget, as after an outage: {refunded:,}."))
    if len(counts) < len(set(messages)):
        parts.append(say("Messages that differ only in folders and numbers are counted together."))
    shown = counts.most_common(MOST_MESSAGES)
    for kind, count in shown:
        turn = latest[kind]
        where = design_text(study.space, history.x[rows[turn]])
        if (note := notes[turn]) and (worker := note.worker):
            where += f", on {shortened(worker, LONGEST_NAME)}"
        often = "<b>Once</b>:" if count == 1 else f"<b>{count:,} times</b>, last"
        parts.append(
            f"<p>{often} id {history.ids[rows[turn]]}, at "
            f"{escape(shortened(where, LONGEST_MESSAGE))}</p>"
            f"<pre>{escape(shortened(messages[turn], LONGEST_MESSAGE))}</pre>\n"
        )
    if rest := len(rows) - sum(count for _, count in shown):
        parts.append(say(f"and {rest:,} more with other messages"))
    return "".join(parts)


def workers(study: Digest) -> str:
    rows, starts, ends, workers, names = study.shifts
    if not len(rows):
        return say("No evaluations yet.")
    drawn = picture(draw_workers(study), "Worker use")
    if not names:
        return drawn
    counts, failures, seconds = (
        np.bincount(workers + 1, weights)[1:]
        for weights in (None, study.failed[rows], ends - starts)
    )
    span = max(ends.max(), 1e-6)
    lines = [
        (
            shortened(names[worker], LONGEST_NAME),
            f"{counts[worker]:,}",
            f"{failures[worker]:,.0f}",
            f"{seconds[worker] / counts[worker]:.3g}",
            f"{study.busy_seconds(worker) / span:.0%}",
        )
        for worker in np.argsort(-counts, kind="stable")[:MOST_WORKERS].tolist()
    ]
    header = "worker", "evaluations", "failed", "seconds each", "busy"
    rest = say(f"and {len(names) - len(lines):,} more") if len(names) > len(lines) else ""
    return drawn + table([header, *lines]) + rest
