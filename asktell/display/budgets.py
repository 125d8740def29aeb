"""Whether more budget is likely to pay, in one sentence."""

from asktell.core.ranges import Range
from asktell.core.results import History
from asktell.core.terminal import terminal_line
from asktell.display.printing import counted, listed
from asktell.display.readable import Readable

UNLIKELY, LIKELY = 0.1, 0.5
"""More budget is called unlikely to pay under the first chance, and likely from the second."""
TIE = 1e-6
"""Two values may be of one level valley if they differ by this share of all the values' span."""


def outlook(study: Readable) -> str | None:
    """None with no optimum so far, and for an algorithm that makes no estimate."""
    chance, interest = study.chance_of_more, getattr(study.options, "interest", None)
    if chance == 0:
        return "More budget cannot pay: no point is left to evaluate."
    if interest is None or study.best is None:
        return None
    if chance is None:
        if study.optima()[0].converged:
            return "These results do not show whether more budget would pay."
        return "More budget is likely to pay: the best optimum has not converged."
    reach = f"within {interest:g} of the best" if interest else "as good as the best"
    odds = (
        f"the chance that {counted(study.evaluations, 'more evaluation')} would find another "
        f"optimum {reach} is {'under 1%' if chance < 0.01 else f'about {chance:.0%}'}."
    )
    if chance >= UNLIKELY:
        if free := _free_among_the_best(study, interest):
            return (
                "These results do not show whether more budget would pay: the value does not fix "
                f"{terminal_line(listed(free))}, and the best optima may be points of one valley."
            )
        return f"More budget {'is likely to' if chance >= LIKELY else 'may'} pay: {odds}"
    if study.optima()[0].converged:
        return f"More budget is unlikely to pay: {odds}"
    return f"More budget may refine the best optimum, which has not converged, but {odds}"


def _free_among_the_best(study: Readable, interest: float) -> list[str]:
    """The parameters that are not fixed, if several optima of interest differ in no other.

    Searches then end at ever new points of a level valley, and `chance_of_more` counts each.
    """
    best, *others = study.optima()
    if not (others and _tie(study.history, best.value, others[0].value)):
        return []  # which spares the ranges, as they are slow
    ranges = study.ranges(best, None, warn=False)
    near = [each for each in others if abs(each.value - best.value) <= max(interest, ranges.within)]
    alike = all(_admits(ranges[name], each.params[name]) for each in near for name in ranges)
    return ranges.not_fixed if near and alike else []


def _tie(history: History, one: float, other: float) -> bool:
    values = history.values[history.feasible]
    return abs(one - other) <= TIE * (float(values.max()) - float(values.min()))


def _admits(own: Range, value: float | str) -> bool:
    """Whether the valley that has this range may reach `value`."""
    if not (own.fixed and own.known):
        return True
    return value in own if isinstance(value, str) else own[0] <= value <= own[1]
