"""Models with interchangeable terms, fitted to exact data."""

from collections.abc import Callable
from itertools import product

import numpy as np

from problems.engineering.system import System, in_any_order
from problems.problem import Floats


def _fit(
    model: Callable[[Floats], Floats],
    bounds: list[tuple[float, float]],
    solutions: Floats,
    scale: float,
) -> System:
    data = model(solutions[:1])
    return System(lambda x: model(x) - data, bounds, solutions, scale)


def decay() -> System:
    """The amplitude and log10 of the rate of three exponential decays: badly conditioned."""
    times = np.geomspace(0.02, 20, 30)

    def model(x: Floats) -> Floats:
        terms = x[:, ::2, None] * np.exp(-(10 ** x[:, 1::2, None]) * times)
        return np.asarray(terms.sum(axis=1))

    solutions = in_any_order([(0.8, -0.6), (1.3, 0.1), (0.6, 0.7)])
    return _fit(model, [(0.0, 2.0), (-1.5, 1.5)] * 3, solutions, scale=1e5)


def spectrum() -> System:
    """The height, centre and half-width of four overlapping Lorentzian lines."""
    channels = np.linspace(0, 10, 60)

    def model(x: Floats) -> Floats:
        height, centre, width = (x[:, part::3, None] for part in range(3))
        return np.asarray((height / (1 + ((channels - centre) / width) ** 2)).sum(axis=1))

    lines = [(1.0, 2.2, 0.5), (0.6, 3.9, 0.7), (1.4, 6.1, 0.4), (0.8, 7.6, 0.9)]
    bounds = [(0.0, 2.0), (0.0, 10.0), (0.2, 2.0)] * 4
    return _fit(model, bounds, in_any_order(lines), scale=1e3)


def network() -> System:
    """Two tanh units, each with nine input weights and an output weight.

    The units can change places, and each can change the sign of all its weights.
    """
    rng = np.random.default_rng(0)
    inputs = rng.standard_normal((9, 80))
    units = np.column_stack([rng.uniform(-0.8, 0.8, (2, 9)), [1.2, 0.7]])

    def model(x: Floats) -> Floats:
        weights = x.reshape(-1, 2, 10)
        return np.asarray((weights[:, :, 9:] * np.tanh(weights[:, :, :9] @ inputs)).sum(axis=1))

    signs = product(([1], [-1]), repeat=2)
    solutions = np.concatenate([in_any_order(units * sign) for sign in signs])
    return _fit(model, [(-2.0, 2.0)] * 20, solutions, scale=1e2)
