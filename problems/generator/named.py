"""The problems that the thesis names, its two test sets among them."""

import re
from dataclasses import replace

from problems.generator.common import MEMBERS, common
from problems.generator.cosine import cosine
from problems.generator.wells import hump, quadratic
from problems.problem import Problem

FIRST_SET = (
    *("cL1", "cL10", "cL30", "Rshu", "ScL1", "ScL10", "ScL30", "SRshu", "Rvin"),
    *("q2,0", "q2,100", "q2,1000", "q5,0", "q5,100", "q10,0", "q10,100"),
)
"""Table 6.1: the task is to find every global minimum."""

SECOND_SET = (
    *("Rshcb", "SRshcb", "Rboh", "Rshe", "SRshe", "Rur1", "Rur3", "Rur4", "Rurw"),
    *("Rrip", "SRrip", "Rr25", "SRr25", "hfl", "hfh", "hcl", "hch"),
    *("qsl2", "qsh2", "qrel2", "qreh2", "qsl10", "qsh10", "qrel10", "qreh10"),
)
"""Table 6.6: the task is to find and keep the local minima too."""

SECOND_SET_EVALUATIONS_PER_DIMENSION = 75_000
LOCAL_VALUES = {"l": (-0.95, -0.9), "h": (-0.5, -0.15)}
RADII = {"f": (0.1, 0.1), "c": (0.05, 0.2)}


def ronkkonen(name: str, seed: int = 0) -> Problem:
    """An instance of the problem with this subscript in Rönkkönen's thesis, minimised.

    `name` is one of `generator.FIRST_SET` or `generator.SECOND_SET`, or a common function such
    as "him", after R to rotate it, S to stretch it, or SR. The thesis scores chapter 6 at an
    accuracy of 1e-4, with a new seed for each run.
    """
    problem = _build(name, seed)
    budget = problem.budget
    if name in SECOND_SET:
        budget = SECOND_SET_EVALUATIONS_PER_DIMENSION * problem.dimension
    return replace(problem, name=f"Rönkkönen {name} ({problem.name}, seed {seed})", budget=budget)


def _build(name: str, seed: int) -> Problem:
    if (parts := re.fullmatch("(S?)(R?)(.+)", str(name))) and parts[3] in MEMBERS:
        return common(parts[3], stretch=bool(parts[1]), rotate=bool(parts[2]), seed=seed)
    if name in FIRST_SET + SECOND_SET:
        if parts := re.fullmatch(r"(S?)cL(\d+)", name):
            ripples = [int(parts[2])] * 2
            return cosine((5, 5), ripples, rotate=True, stretch=bool(parts[1]), seed=seed)
        if parts := re.fullmatch(r"q(\d+),(\d+)", name):
            return quadratic(int(parts[1]), 10, int(parts[2]), seed=seed)
        if parts := re.fullmatch(r"q(s|re)([lh])(\d+)", name):
            size, values = (int(parts[3]), 10, 10), LOCAL_VALUES[parts[2]]
            if parts[1] == "re":
                return quadratic(*size, local_values=values, seed=seed)
            widths = (0.02, 0.02)
            return quadratic(*size, shape="sphere", widths=widths, local_values=values, seed=seed)
        return hump(2, 10, 10, radii=RADII[name[1]], local_values=LOCAL_VALUES[name[2]], seed=seed)
    raise ValueError(
        f"Rönkkönen has no problem {name!r}; choose from {' '.join(FIRST_SET + SECOND_SET)}, "
        f"or from {' '.join(MEMBERS)} with an optional S, R or SR in front"
    )
