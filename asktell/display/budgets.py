"""Whether more budget is likely to pay, in one sentence."""

from asktell.display.printing import counted
from asktell.display.readable import Readable

UNLIKELY, LIKELY = 0.1, 0.5
"""More budget is called unlikely to pay under the first chance, and likely from the second."""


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
        return f"More budget {'is likely to' if chance >= LIKELY else 'may'} pay: {odds}"
    if study.optima()[0].converged:
        return f"More budget is unlikely to pay: {odds}"
    return f"More budget may refine the best optimum, which has not converged, but {odds}"
