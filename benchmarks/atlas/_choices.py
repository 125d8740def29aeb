"""Problems that mix unordered choices, integers and reals. Each seed is a new instance."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.stats import ortho_group

import asktell
from asktell.core.arrays import Floats

REACH = 5
"""Every integer and real runs this far either side of 0."""


@dataclass(frozen=True)
class Mixed:
    """A function of one point: first the indices of its choices, then integers, then reals."""

    function: Callable[[Floats], float]
    bounds: Floats
    choices: int
    integers: int
    best_value: float

    @property
    def discrete(self) -> int:
        return self.choices + self.integers

    @property
    def space(self) -> list[Any]:
        whole = self.bounds[: self.discrete].astype(int).tolist()
        return [
            *(asktell.Choice(list(range(high + 1))) for _, high in whole[: self.choices]),
            *(asktell.Integer(*bounds) for bounds in whole[self.choices :]),
            *self.bounds[self.discrete :],
        ]


def sphere(z: Floats) -> float:
    return float(z @ z)


def ellipsoid(z: Floats) -> float:
    return float(np.logspace(-1, 1, len(z)) @ z**2)


def rosenbrock(z: Floats) -> float:
    y = 1 + z / 3
    return float((100 * (y[1:] - y[:-1] ** 2) ** 2 + (1 - y[:-1]) ** 2).sum())


def ripples(z: Floats) -> float:
    return float((z**2 + 3 * (1 - np.cos(np.pi * z))).sum())


class Recipe(NamedTuple):
    """Each option adds a penalty and moves the bottom of a rotated shape, but for the best one."""

    options: tuple[int, ...]
    integers: int
    reals: int
    shift: float
    """The standard deviation of that move, along each axis."""
    shapes: tuple[Callable[[Floats], float], ...]
    """The first choice picks among these."""
    paired: bool = False
    """Whether the penalties belong to the pairs of options of successive choices."""


RECIPES = {
    "materials": Recipe((6,), 0, 3, 3.0, (ellipsoid,)),
    "additive": Recipe((4, 4, 4), 0, 3, 0.0, (ellipsoid,)),
    "valley": Recipe((5, 5), 0, 3, 0.5, (rosenbrock,)),
    "families": Recipe((4,), 0, 4, 2.0, (sphere, ellipsoid, rosenbrock, ripples)),
    "pairs": Recipe((4, 4, 4, 4), 0, 2, 0.3, (sphere,), paired=True),
    "catalogue": Recipe((20,), 0, 3, 1.0, (ellipsoid,)),
    "stock": Recipe((3, 3), 2, 2, 1.0, (ellipsoid,)),
    "switches": Recipe((3,) * 6, 0, 3, 0.5, (sphere,)),
    "rugged": Recipe((4, 4), 1, 2, 0.5, (ripples,)),
}


def with_choices(name: str, seed: int) -> Mixed:
    """An instance whose least value is 0."""
    options, integers, reals, shift, shapes, paired = RECIPES[name]
    rng, count, size = np.random.default_rng([seed, *name.encode()]), len(options), integers + reals
    axes, most = np.arange(count), max(options)
    best, centre = rng.integers(options), rng.uniform(1 - REACH, REACH - 1, size)
    centre[:integers] = centre[:integers].round()
    rotation = ortho_group.rvs(size, random_state=rng)
    shifts = rng.normal(0, shift, (count, most, size))
    penalties = 10 ** rng.uniform(-0.5, 1.5, (count, most, most))

    def entries(chosen: np.ndarray) -> tuple[np.ndarray, ...]:
        return axes, chosen, np.roll(chosen, 1) if paired else chosen

    shifts[axes, best] = penalties[entries(best)] = 0

    def function(x: Floats) -> float:
        chosen = x[:count].astype(int)
        bottom = (centre + shifts[axes, chosen].sum(axis=0)).clip(-REACH, REACH)
        shape = shapes[chosen[0] % len(shapes)]
        return float(penalties[entries(chosen)].sum() + shape(rotation @ (x[count:] - bottom)))

    bounds = [*((0, each - 1) for each in options), *[(-REACH, REACH)] * size]
    return Mixed(function, np.array(bounds, float), count, integers, 0.0)
