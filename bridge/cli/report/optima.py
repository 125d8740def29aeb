"""The report's parts on what was found. Each function gives one part's HTML."""

from asktell.display import no_optima, optima_rows, ranges_key, ranges_rows, ranges_title
from asktell.plots import (
    MOST_AXES,
    MOST_SERIES,
    RANK_COLOURS,
    Digest,
    draw_evaluations,
    draw_fit,
    draw_ranges,
    draw_slices,
)
from bridge.cli.report.markup import picture, say, table

MOST_OPTIMA = 200
MOST_CELLS = 20_000
"""Bounds the table of optima when there are hundreds of parameters."""


def listed(study: Digest) -> str:
    if not study.optima:
        return say(no_optima(study.source))
    shown = study.optima[: min(MOST_OPTIMA, MOST_CELLS // len(study.space))]
    rest = len(study.optima) - len(shown)
    more = say(f"and {rest:,} more. The command asktell optima lists them all.") if rest else ""
    return table(optima_rows(study.space, shown, study.ranges), ranked=True) + more


def ranges(study: Digest) -> str:
    reading = "A dot is an optimum, and its bar is the range about it."
    if any(each.not_fixed for each in study.ranges):
        reading += " A hollow dot is not fixed."
    if any(each.not_known for each in study.ranges):
        reading += " A pale bar is not known."
    if len(study.columns) > MOST_AXES:
        reading += f" These are the first {MOST_AXES} of {len(study.columns):,} free parameters."
    return (
        say(ranges_title(study.ranges, len(study.optima)))
        + table(ranges_rows(study.space, study.ranges), ranked=True)
        + "".join(map(say, [*ranges_key(study.ranges), reading]))
        + picture(draw_ranges(study), "The ranges of each optimum")
    )


def slices(study: Digest) -> str:
    reading = (
        "How the value changes when one parameter moves and the others stay, by a model of the "
        "results nearby. A wider curve is a more forgiving design. The dashed line is the "
        "tolerance. A curve is dotted where it is infeasible, and ends where results are too few."
    )
    return say(reading) + picture(draw_slices(study), "Slices through each optimum")


def fit(study: Digest) -> str:
    data, reading = study.source.fit_data, []
    if study.optima:
        best = f" of the best {len(RANK_COLOURS)}" * (len(study.optima) > len(RANK_COLOURS))
        reading.append(f"Each{best or ' optimum'} has the colour of its row in the table.")
    if data:
        difference = "log(model / measured)" if data.log else "(model - measured)"
        reading.append(f"A residual is {difference} / sigma.")
        if len(data.series) > MOST_SERIES:
            reading.append(f"These are the first {MOST_SERIES} of {len(data.series):,} series.")
    return say(" ".join(reading)) + picture(draw_fit(study), "The fit of each optimum")


def evaluations(study: Digest) -> str:
    if not len(study.history):
        return say("No results yet.")
    reading = {
        1: "",
        2: "Each place has the colour of the nearest result; darker is better. ",
    }.get(len(study.columns), "Each grey line is one design, from a sample; darker is better. ")
    if len(study.columns) <= 2:
        reading += "Optima are numbered by rank." * bool(study.optima)
    elif study.optima:
        reading += "The best optima are in colour, and dashed if they have not converged."
    return say(reading) + picture(draw_evaluations(study), "Map of the evaluations")
