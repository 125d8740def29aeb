"""The common family (section 4.4.5) and the sinusoids of section 5.5.1, on points (k, D)."""

import numpy as np

from problems.generator.minima import lattice
from problems.problem import Floats

FOXHOLES = lattice([np.linspace(-32, 32, 5)] * 2)[:, ::-1]


def total(terms: Floats) -> Floats:
    sums: Floats = terms.sum(axis=-1)
    return sums


def _sixth_power(x: Floats) -> Floats:
    square = x * x
    return square * square * square


def branin(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    valley = y - 5.1 / (4 * np.pi**2) * x**2 + 5 / np.pi * x - 6
    return valley**2 + 10 * (1 - 1 / (8 * np.pi)) * np.cos(x) + 10


def himmelblau(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2


def shubert(y: Floats) -> Floats:
    i = np.arange(1.0, 6.0)
    values: Floats = total(i * np.cos((i + 1) * y[:, :, None] + i)).prod(axis=1)
    return values


def camel(points: Floats) -> Floats:
    """Table 6.6 gives the better local minima as 0.215; they are at -0.215."""
    x, y = points[:, 0], points[:, 1]
    return (4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2


def vincent(y: Floats) -> Floats:
    values: Floats = -total(np.sin(10 * np.log(y))) / y.shape[1]
    return values


def modified_rastrigin(y: Floats) -> Floats:
    return 20 + total(y**2 + 10 * np.cos(2 * np.pi * y))


def deb1(y: Floats) -> Floats:
    values: Floats = -total(_sixth_power(np.sin(5 * np.pi * y))) / y.shape[1]
    return values


def deb3(y: Floats) -> Floats:
    return deb1(y**0.75 - 0.05)


def bohachevsky(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    return x**2 + 2 * y**2 - 0.3 * np.cos(3 * np.pi * x) - 0.4 * np.cos(4 * np.pi * y) + 0.7


def foxholes(y: Floats) -> Floats:
    rise = _sixth_power(y[:, :1] - FOXHOLES[:, 0]) + _sixth_power(y[:, 1:] - FOXHOLES[:, 1])
    return 1 / (0.002 + total(1 / (np.arange(1, 26) + rise))) - 500


def ursem1(points: Floats) -> Floats:
    """Equation 4.33, whose minima are -4.817 and -3.246.

    Table 6.6 gives -6.199 and -3.057, which are those of `- 0.5 - x` in place of `- 0.5 x`.
    """
    x, y = points[:, 0], points[:, 1]
    values: Floats = np.cos(2 * x) - 3 * np.cos(y) - 0.5 * x
    return values


def ursem3(points: Floats) -> Floats:
    x, y = np.abs(points[:, 0]), np.abs(points[:, 1])
    values: Floats = (
        (np.cos(2.2 * np.pi * x) * (3 - x) + np.cos(0.5 * np.pi * y**2) * (2 - x)) * (y - 2) / 4
    )
    return values


def ursem4(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    values: Floats = -3 * np.cos(0.5 * np.pi * x) * (2 - np.hypot(x, y)) / 4
    return values


def ursem_waves(points: Floats) -> Floats:
    x, y = points[:, 0], points[:, 1]
    waves = 4.7 * np.cos(3 * x - y**2 * (2 + x)) * np.sin(2.5 * np.pi * x)
    return waves - (0.3 * x) ** 3 - 3.5 * x * y**3


def ripple(y: Floats) -> Floats:
    return _damped(y, _sixth_power(np.sin(5 * np.pi * y)) + 0.1 * np.cos(500 * np.pi * y) ** 2)


def ripple25(y: Floats) -> Floats:
    return _damped(y, _sixth_power(np.sin(5 * np.pi * y)))


def _damped(y: Floats, crests: Floats) -> Floats:
    return -total(np.exp(-2 * np.log(2) * ((y - 0.1) / 0.8) ** 2) * crests)


def sinusoid1(x: Floats) -> Floats:
    return total(np.sin(6.5 * x))


def sinusoid2(x: Floats) -> Floats:
    return total(np.sin(20 * np.sqrt(x)))


def sinusoid3(x: Floats) -> Floats:
    return total(np.sin(10 * np.sin(x) + 10 * np.sqrt(x)))
