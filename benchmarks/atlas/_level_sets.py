"""Basins whose ranges can be worked out. Each seed moves and turns them. The box is [-5, 5]."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from scipy.stats import ortho_group

from asktell.core.arrays import Floats

REACH = 5.0
GRID = 1201
Function = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Basin:
    """`function` maps (k, D) to (k,), as does `constraint`."""

    dimension: int
    function: Function
    widths: Callable[[Floats, float], Floats]
    """(D,) of the true ranges around an optimum, for a tolerance."""
    constraint: Function | None = None


def quadratic(
    rng: np.random.Generator,
    dimension: int,
    condition: float,
    turned: bool,
    warp: tuple[Function, Function] = (np.positive, np.positive),
) -> Basin:
    """Perhaps through a rising function, given with its inverse."""
    centre, scales = rng.uniform(-1.5, 1.5, dimension), np.geomspace(1, condition, dimension)
    axes = ortho_group.rvs(dimension, random_state=rng) if turned else np.eye(dimension)
    matrix = (axes * scales) @ axes.T

    def widths(_: Floats, within: float) -> Floats:
        return 2 * np.sqrt(warp[1](np.array(within)) * np.linalg.inv(matrix).diagonal())

    return Basin(dimension, lambda x: 3 + warp[0]((((x - centre) @ axes) ** 2) @ scales), widths)


def in_a_plane(
    rng: np.random.Generator,
    function: Callable[[Floats, Floats], Floats],
    constraint: Callable[[Floats, Floats], Floats] | None = None,
    idle: int = 0,
) -> Basin:
    """A function of two parameters, with `idle` more. Its ranges come from filling in a grid."""
    shift = rng.uniform(-0.5, 0.5, 2)

    def placed(each: Callable[[Floats, Floats], Floats]) -> Function:
        return lambda x: each(x[..., 0] - shift[0], x[..., 1] - shift[1])

    def widths(x: Floats, within: float) -> Floats:
        box = np.array([[-REACH] * 2, [REACH] * 2])
        for _ in range(2):  # the second grid covers only what the first has found
            axes = [np.union1d(np.linspace(*box[:, i], GRID), x[i]) for i in range(2)]
            grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
            low = placed(function)(grid) <= placed(function)(x) + within
            if constraint:
                low &= placed(constraint)(grid) <= 0
            labels = ndimage.label(low, np.ones((3, 3)))[0]
            own = grid[labels == labels[axes[0].searchsorted(x[0]), axes[1].searchsorted(x[1])]]
            found = np.array([own.min(axis=0), own.max(axis=0)])
            box = np.clip(found + np.array([[-0.05], [0.05]]), -REACH, REACH)
        return np.append(found[1] - found[0], [2 * REACH] * idle)

    return Basin(2 + idle, placed(function), widths, constraint and placed(constraint))


def on_faces(rng: np.random.Generator, dimension: int) -> Basin:
    """A round bowl whose centre lies beyond the upper bound of every other parameter."""
    beyond = np.where(np.arange(dimension) % 2, 0, rng.uniform(0.5, 2, dimension))
    centre = np.where(beyond > 0, REACH + beyond, rng.uniform(-2, 2, dimension))

    def widths(_: Floats, within: float) -> Floats:
        return np.where(beyond > 0, np.sqrt(beyond**2 + within) - beyond, 2 * np.sqrt(within))

    return Basin(dimension, lambda x: ((x - centre) ** 2).sum(axis=1), widths)


def _himmelblau(x: Floats, y: Floats) -> Floats:
    return (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2


_WELL = (lambda q: -2 * np.expm1(-q / 8), lambda v: -8 * np.log1p(-v / 2))

BASINS: dict[str, Callable[[np.random.Generator], Basin]] = {
    "bowl, 2-D": lambda r: quadratic(r, 2, 4, False),
    "bowl, 20-D": lambda r: quadratic(r, 20, 10, False),
    "bowl, 6-D": lambda r: quadratic(r, 6, 100, False),
    "Gaussian well, 3-D": lambda r: quadratic(r, 3, 5, True, _WELL),
    "Himmelblau": lambda r: in_a_plane(r, _himmelblau),
    "egg box": lambda r: in_a_plane(r, lambda x, y: -np.cos(2 * x) - np.cos(x + 1.5 * y)),
    "turned ellipse, 2-D": lambda r: quadratic(r, 2, 1e4, True),
    "turned ellipse, 10-D": lambda r: quadratic(r, 10, 100, True),
    "turned ellipse, 5-D": lambda r: quadratic(r, 5, 1e3, True),
    "turned cone, 3-D": lambda r: quadratic(r, 3, 10, True, (np.sqrt, np.square)),
    "steep bowl, 3-D": lambda r: quadratic(
        r, 3, 10, True, (lambda q: np.expm1(q / 20), lambda v: 20 * np.log1p(v))
    ),
    "quartic bowl, 3-D": lambda r: quadratic(r, 3, 10, True, (np.square, np.sqrt)),
    "flat valley": lambda r: in_a_plane(r, lambda x, y: (2 * x - y + 3) ** 2),
    "Himmelblau, 2 idle": lambda r: in_a_plane(r, _himmelblau, idle=2),
    "product, 1 idle": lambda r: in_a_plane(
        r, lambda x, y: ((x + 6) * (y + 6) / 10 - 2) ** 2, idle=1
    ),
    "Rosenbrock": lambda r: in_a_plane(r, lambda x, y: 100 * (y - x**2) ** 2 + (1 - x) ** 2),
    "ring": lambda r: in_a_plane(r, lambda x, y: (np.hypot(x, y) - 3) ** 2),
    "winding valley": lambda r: in_a_plane(
        r, lambda x, y: 4 * (y - 2 * np.sin(x)) ** 2 + (x / 4) ** 2
    ),
    "on bounds, 4-D": lambda r: on_faces(r, 4),
    "on a disc's edge": lambda r: in_a_plane(
        r, lambda x, y: x + y / 2, lambda x, y: x**2 + y**2 - 9
    ),
    "on a line": lambda r: in_a_plane(r, lambda x, y: x**2 + 3 * y**2, lambda x, y: 2 - x - y),
}
