"""A study as one HTML page that needs no other file, no network and no script."""

import io
import time
import warnings
from collections import Counter
from functools import cache
from html import escape

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from asktell import Optimizer
from asktell.display import (
    Standing,
    clock_text,
    design_text,
    html_table,
    kind_of,
    message_of,
    no_optima,
    optima_html,
    shortened,
    standing_of,
    summary,
    value_text,
)
from asktell.plots import (
    MOST_SERIES,
    RANK_COLOURS,
    Digest,
    draw_evaluations,
    draw_fit,
    draw_progress,
    draw_workers,
)
from bridge.core.untrusted import printable

MOST_OPTIMA, MOST_MESSAGES, MOST_WORKERS = 200, 20, 50
MOST_CELLS = 20_000
"""Bounds the table of optima when there are hundreds of parameters."""
LONGEST_MESSAGE, LONGEST_FACT, LONGEST_NAME = 2000, 400, 200

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #fff;
  max-width: 60rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin: 0; font-size: 1.7rem; overflow-wrap: anywhere }
h2 { margin: 2.2rem 0 .4rem; font-size: 1.2rem; border-bottom: 1px solid #d9dee3 }
p { margin: .4rem 0; color: #52606d; overflow-wrap: anywhere }
dl { display: flex; flex-wrap: wrap; gap: .7rem; margin: 1.2rem 0 }
dl div { flex: 1; padding: .6rem .9rem; background: #f1f5f9; border-radius: 6px }
dt { font-size: .8rem; color: #52606d; white-space: nowrap }
dd { margin: 0; font-size: 1.3rem; white-space: nowrap }
figure { margin: .8rem 0 }
svg { width: 100%; height: auto }
.scroll { max-height: 32rem; overflow: auto }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .9rem; text-align: right; white-space: nowrap }
th { position: sticky; top: 0; background: #fff; box-shadow: inset 0 -1px #9aa5b1 }
tbody tr:nth-child(even) { background: #f5f7fa }
#workers tr > :first-child { text-align: left }
pre { margin: 0 0 1rem; padding: .5rem .8rem; background: #fdf3f3; font-size: .82rem;
  border-left: 3px solid #c62828; white-space: pre-wrap; overflow-wrap: anywhere }
.warning { padding: .5rem .8rem; color: #1f2933; background: #fff6dd;
  border-left: 3px solid #d98e04 }
@media print { .scroll { max-height: none } figure { break-inside: avoid } }
"""
_SWATCHES = "".join(
    f"#optima tbody tr:nth-child({rank}) td:first-child {{ box-shadow: inset 9px 0 {colour} }}\n"
    for rank, colour in enumerate(RANK_COLOURS, 1)
)


def render(optimizer: Optimizer, title: str, has_writer: bool | None = None) -> str:
    """`has_writer` says whether a process is writing the study's file, if that is known."""
    study = Digest(optimizer)
    now = standing_of(optimizer, study.history, time.time(), has_writer)
    is_fit = bool(optimizer.fit_data or study.history.residual_count)
    # The browser draws the text, so it has every script's letters even where matplotlib has not.
    with matplotlib.style.context(["default", {"svg.fonttype": "none"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        sections = {
            "optima": _optima(study),
            **({"fit": _fit(study)} if is_fit else {}),
            "map": _map(study),
            "progress": _progress(study),
            "failures": _failures(study),
            "workers": _workers(study),
        }
    body = "".join(
        f'<section id="{name}"><h2>{name.title()}</h2>\n{content}</section>\n'
        for name, content in sections.items()
    )
    written = time.strftime("%Y-%m-%d %H:%M %Z")
    return printable(
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}{_SWATCHES * is_fit}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>{_say(summary(optimizer))}{_say(f'As of {written}')}"
        f"{_headlines(study, now)}{_standing(optimizer, now)}\n{body}</body></html>\n"
    )


def _say(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def _picture(figure: Figure, description: str) -> str:
    drawing = io.StringIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(drawing, format="svg", dpi=130, metadata=blank)
    svg = "".join(drawing.getvalue().partition("<svg")[1:])
    return f'<figure role="img" aria-label="{description}">{svg}</figure>\n'


def _standing(optimizer: Optimizer, now: Standing) -> str:
    """What a reader must know before trusting the rest."""
    facts = {
        "State": None if now.state in ("done", "not finished") else now.state_text(),
        "Oldest running": now.oldest_text(),
        "Best design": design_text(optimizer.space, best.x) if (best := optimizer.best) else None,
        "Last error": now.last_error,
    }
    lines = [
        f"<p><b>{name}:</b> {escape(shortened(fact, LONGEST_FACT))}</p>\n"
        for name, fact in facts.items()
        if fact
    ]
    lines += [f'<p class="warning"><b>Warning:</b> {escape(each)}</p>\n' for each in now.warnings]
    return f'<div id="standing">{"".join(lines)}</div>'


def _headlines(study: Digest, now: Standing) -> str:
    history = study.history
    facts = {
        "best value": value_text(study.optima[0]) if study.optima else "none",
        "optima": f"{len(study.optima):,}",
        "converged": f"{study.converged.sum():,}",
        "evaluations": f"{study.source.evaluations:,}",
        "failed": f"{study.failed.sum():,}",
    }
    if history.constraints.shape[1]:
        facts["infeasible"] = f"{study.infeasible.sum():,}"
    if history.added.any():
        facts["imported"] = f"{history.added.sum():,}"
    if now.elapsed:
        facts["elapsed"] = clock_text(now.elapsed)
    tiles = (f"<div><dt>{name}</dt><dd>{fact}</dd></div>" for name, fact in facts.items())
    return f"<dl>{''.join(tiles)}</dl>"


def _optima(study: Digest) -> str:
    if not study.optima:
        return _say(no_optima(study.source))
    most = min(MOST_OPTIMA, MOST_CELLS // len(study.space))
    table = f'<div class="scroll">{optima_html(study.space, study.optima, most)}</div>'
    return table + (
        _say("The command asktell optima lists them all.") if len(study.optima) > most else ""
    )


def _fit(study: Digest) -> str:
    data, reading = study.source.fit_data, []
    if study.optima:
        best = f" of the best {len(RANK_COLOURS)}" * (len(study.optima) > len(RANK_COLOURS))
        reading.append(f"Each{best or ' optimum'} has the colour of its row in the table.")
    if data:
        difference = "log(model / measured)" if data.log else "(model - measured)"
        reading.append(f"A residual is {difference} / sigma.")
        if len(data.series) > MOST_SERIES:
            reading.append(f"These are the first {MOST_SERIES} of {len(data.series):,} series.")
    return _say(" ".join(reading)) + _picture(draw_fit(study), "The fit of each optimum")


def _map(study: Digest) -> str:
    if not len(study.history):
        return _say("No results yet.")
    reading = {
        1: "",
        2: "Each place has the colour of the nearest result; darker is better. ",
    }.get(len(study.columns), "Each line is one design, from a sample; darker is better. ")
    if study.optima:
        reading += "Optima are numbered by rank."
    return _say(reading) + _picture(draw_evaluations(study), "Map of the evaluations")


def _progress(study: Digest) -> str:
    if not study.optima:
        return _say("No feasible result yet.")
    reading = "Each optimum in the table counts from the first result within 1% of it."
    return _say(reading) + _picture(draw_progress(study), "Best value and optima found")


def _failures(study: Digest) -> str:
    history, rows = study.history, study.arrivals[study.failed[study.arrivals]]
    if not len(rows):
        return _say("No evaluation has failed.")
    notes = [history.notes.get(id_) for id_ in history.ids[rows].tolist()]
    messages, parts = list(map(message_of, notes)), []
    kinds = list(map(cache(kind_of), messages))
    counts, latest = Counter(kinds), {kind: turn for turn, kind in enumerate(kinds)}
    if refunded := int(history.refunded.sum()):
        parts.append(_say(f"Retried at no cost in budget, as after an outage: {refunded:,}."))
    if len(counts) < len(set(messages)):
        parts.append(_say("Messages that differ only in folders and numbers are counted together."))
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
        parts.append(_say(f"and {rest:,} more with other messages"))
    return "".join(parts)


def _workers(study: Digest) -> str:
    rows, starts, ends, workers, names = study.shifts
    if not len(rows):
        return _say("No evaluations yet.")
    picture = _picture(draw_workers(study), "Worker use")
    if not names:
        return picture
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
    table = html_table(("worker", "evaluations", "failed", "seconds each", "busy"), *lines)
    rest = _say(f"and {len(names) - len(lines):,} more") if len(names) > len(lines) else ""
    return f'{picture}<div class="scroll">{table}</div>{rest}'
