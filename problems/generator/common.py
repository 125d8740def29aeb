"""The common family: well-known functions that can be rotated and stretched."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from problems.by_name import look_up
from problems.generator import formulas
from problems.generator.arguments import random_stream, whole
from problems.generator.minima import Box, descend, grid_minima, lattice
from problems.generator.warp import generate
from problems.problem import Floats, Function, Problem

LINE_SAMPLES = 20_001


def _below_zero(function: Function, box: Box) -> Floats:
    """Shubert has one more minimum than the thesis counts, at 0.067 in a corner."""
    minima = grid_minima(function, box)
    return minima[function(minima) < 0]


def _best_five(function: Function, box: Box) -> Floats:
    """Ursem F3 has two more minima than the thesis counts, at -0.144 on the bounds."""
    return grid_minima(function, box)[:5]


def _inside_each_axis(function: Function, box: Box) -> Floats:
    """For a sum of like terms. The thesis does not count a slope that a bound cuts off."""
    return lattice([_inside_one_axis(function, box[0])] * len(box))


@cache
def _inside_one_axis(function: Function, ends: tuple[float, float]) -> Floats:
    minima = grid_minima(function, [ends], LINE_SAMPLES)[:, 0]
    return np.sort(minima[np.abs(minima[:, None] - ends).min(axis=1) > 1e-6])


def _around_the_origin(function: Function, box: Box) -> Floats:
    return descend(
        function, lattice([np.array([-0.6, 0, 0.6]), np.array([-0.5, 0, 0.5])]), box, 1e-4
    )


def _in_each_foxhole(function: Function, box: Box) -> Floats:
    return descend(function, formulas.FOXHOLES, box, 1e-3)


def _deepest_in_each_hole(function: Function, box: Box) -> Floats:
    """The shallowest is -0.552. Table 6.6 gives -0.550, the value at that hole's centre."""
    line = _inside_one_axis(function, box[0])
    holes = [line[np.floor(5 * line) == hole] for hole in range(5)]
    return lattice([np.array([hole[function(hole[:, None]).argmin()] for hole in holes])] * 2)


@dataclass(frozen=True)
class Member:
    title: str
    function: Function
    box: Box
    """One range for a function of any dimension, else two."""
    locate: Callable[[Function, Box], Floats] = grid_minima


UNIT = (0.0, 1.0)
MEMBERS = {
    "bra": Member("Branin", formulas.branin, [(-5, 10), (0, 15)]),
    "him": Member("Himmelblau", formulas.himmelblau, [(-6, 6)] * 2),
    "shu": Member("Shubert", formulas.shubert, [(-10, 10)] * 2, _below_zero),
    "shcb": Member("six-hump camel back", formulas.camel, [(-1.9, 1.9), (-1.1, 1.1)]),
    "vin": Member("Vincent", formulas.vincent, [(0.25, 10)], _inside_each_axis),
    "ras": Member(
        "modified Rastrigin", formulas.modified_rastrigin, [(-5.12, 5.12)] * 2, _inside_each_axis
    ),
    "deb1": Member("Deb 1", formulas.deb1, [UNIT], _inside_each_axis),
    "deb3": Member("Deb 3", formulas.deb3, [UNIT], _inside_each_axis),
    "boh": Member("Bohachevsky", formulas.bohachevsky, [(-50, 50)] * 2, _around_the_origin),
    "she": Member(
        "Shekel's foxholes", formulas.foxholes, [(-65.536, 65.536)] * 2, _in_each_foxhole
    ),
    "ur1": Member("Ursem F1", formulas.ursem1, [(-2.5, 3), (-2, 2)]),
    "ur3": Member("Ursem F3", formulas.ursem3, [(-2, 2), (-1.5, 1.5)], _best_five),
    "ur4": Member("Ursem F4", formulas.ursem4, [(-2, 2)] * 2),
    "urw": Member("Ursem waves", formulas.ursem_waves, [(-0.9, 1.2), (-1.2, 1.2)]),
    "rip": Member("Ripple", formulas.ripple, [UNIT] * 2, _deepest_in_each_hole),
    "r25": Member("Ripple25", formulas.ripple25, [UNIT] * 2, _inside_each_axis),
    "s1": Member("sinusoid 1", formulas.sinusoid1, [(0, 10)] * 2, _inside_each_axis),
    "s2": Member("sinusoid 2", formulas.sinusoid2, [(0, 10)] * 2, _inside_each_axis),
    "s3": Member("sinusoid 3", formulas.sinusoid3, [(0, 10)] * 2, _inside_each_axis),
}


def common(
    name: str, dimension: int = 2, *, rotate: bool = False, stretch: bool = False, seed: int = 0
) -> Problem:
    """One of the sixteen functions of section 4.4.5, or s1 to s3 of section 5.5.1.

    `name` is the thesis's subscript, such as "him". Only vin, deb1 and deb3 take a dimension
    other than 2. Of their many local minima, boh lists the 8 around the origin and rip the
    deepest in each hole.
    """
    member, rng = look_up(MEMBERS, name), random_stream(seed)
    if whole("dimension", dimension, 1) != 2 and len(member.box) == 2:
        raise ValueError(f"{member.title} has 2 dimensions, got {dimension}")
    box = tuple(member.box) * (dimension // len(member.box))
    minima = _minima(name, box)
    return generate(member.title, member.function, box, minima, rng, rotate=rotate, stretch=stretch)


@cache
def _minima(name: str, box: tuple[tuple[float, float], ...]) -> Floats:
    return MEMBERS[name].locate(MEMBERS[name].function, box)
