"""A study as one HTML page."""

import time
import warnings
from html import escape

import matplotlib.style

from asktell import Optimizer
from asktell.display import (
    Standing,
    clock_text,
    design_text,
    outlook,
    shortened,
    standing_of,
    summary,
    value_text,
)
from asktell.plots import Digest
from bridge.cli.report import course, optima
from bridge.cli.report.markup import page, picker, say

LONGEST_FACT = 400


def render(
    optimizer: Optimizer,
    title: str,
    has_writer: bool | None = None,
    *,
    tolerance: float | None = None,
    ranged: int | None = None,
    refresh: int | None = None,
) -> str:
    """`has_writer` says whether a process is writing the study's file, if that is known."""
    study = Digest(optimizer, tolerance, ranged)
    now = standing_of(optimizer, study.history, time.time(), has_writer)
    parts = {
        "optima": optima.listed,
        "fit": optima.fit if optimizer.fit_data or study.history.residual_count else None,
        "ranges": optima.ranges if study.ranges else None,
        "slices": optima.slices if any(study.slices) else None,
        "map": optima.evaluations,
        "progress": course.progress,
        "failures": course.failures,
        "workers": course.workers,
    }
    # The browser draws the text, so it has every script's letters even where matplotlib has not.
    with matplotlib.style.context(["default", {"svg.fonttype": "none"}]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        sections = "".join(
            f'<section id="{name}"><h2>{name.title()}</h2>\n{part(study)}</section>\n'
            for name, part in parts.items()
            if part
        )
    top = say(summary(optimizer)) + say(time.strftime("As of %Y-%m-%d %H:%M:%S %Z"))
    top += _headlines(study, now) + _standing(optimizer, now) + picker(len(study.optima))
    return page(title, top + sections, refresh)


def _standing(optimizer: Optimizer, now: Standing) -> str:
    """What a reader must know before trusting the rest."""
    facts = {
        "State": None if now.state in ("done", "not finished") else now.state_text(),
        "Oldest running": now.oldest_text(),
        "Best design": design_text(optimizer.space, best.x) if (best := optimizer.best) else None,
        "Outlook": outlook(optimizer),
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
