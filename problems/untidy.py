"""Problems as users meet them: optima that do not tie, a residual, and lopsided bounds."""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from problems.by_name import look_up, portable
from problems.engineering.system import half_least_gap, in_any_order, mean_square
from problems.fits.measured import noisy_errors
from problems.problem import Floats, Function, Problem

EVALUATIONS_PER_DIMENSION = 100
STEP = 1e-4
"""Of the finite differences that locate an optimum, as a share of the range."""


class Landscape(NamedTuple):
    """A function with one optimum of interest near each of `starts` (n, D)."""

    function: Function
    bounds: list[tuple[float, float]]
    starts: ArrayLike


def _misfit(model: Callable[[Floats], Floats], truth: ArrayLike, deviation: float) -> Function:
    """Chi-squared for each datum, against the model at `truth` plus fixed normal noise."""
    errors = noisy_errors(model, model(np.array([truth], float))[0], deviation)
    return lambda x: mean_square(errors(x))


def _potential() -> Landscape:
    """The energy surface of Müller and Brown (1979), divided by 10."""
    heights = np.array([-20, -10, -17, 1.5])
    xx, xy, yy = np.array([[-1, -1, -6.5, 0.7], [0, 0, 11, 0.6], [-10, -10, -6.5, 0.7]])
    centres = np.array([[1, 0, -0.5, -1], [0, 0.5, 1.5, 1]])

    def energy(x: Floats) -> Floats:
        dx, dy = x[:, :1] - centres[0], x[:, 1:] - centres[1]
        return np.asarray(np.exp(xx * dx**2 + xy * dx * dy + yy * dy**2) @ heights)

    starts = [(-0.56, 1.44), (0.62, 0.03), (-0.05, 0.47)]
    return Landscape(energy, [(-1.7, 1.3), (-0.4, 2.3)], starts)


def _dose() -> Landscape:
    """A drug's level after a dose: log10 of the rates of uptake and removal, and of the volume.

    The rates can change places if the volume changes with them.
    """
    from scipy.special import exprel

    hours = np.geomspace(0.25, 24, 14)

    def model(x: Floats) -> Floats:
        uptake, removal, volume = 10 ** x.T[:, :, None]
        # Bateman's function, in a form that holds where the rates are equal.
        rise = hours * exprel(-np.abs(uptake - removal) * hours)
        return np.asarray(uptake / volume * np.exp(-np.minimum(uptake, removal) * hours) * rise)

    starts = [(0.1, -0.7, 0.5), (-0.7, 0.1, -0.3)]
    return Landscape(_misfit(model, starts[0], 0.015), [(-1, 1.2), (-2, 0.4), (-0.6, 1.5)], starts)


def _tone() -> Landscape:
    """The amplitude, frequency and damping of a tone.

    It is sampled at nearly even times, so its aliases fit nearly as well.
    """
    times = np.arange(12) + np.random.default_rng(1).normal(0, 0.025, 12)

    def model(x: Floats) -> Floats:
        amplitude, frequency, damping = x.T[:, :, None]
        return np.asarray(
            amplitude * np.exp(-damping * times) * np.cos(2 * np.pi * frequency * times)
        )

    starts = [(1.0, frequency, 0.2) for frequency in (0.3, 0.7, 1.3, 1.7)]
    return Landscape(_misfit(model, starts[0], 0.05), [(0.2, 3), (0.1, 1.85), (0.02, 0.6)], starts)


def _sources() -> Landscape:
    """The places in a plane of two sources of unequal strength, from the field at 16 sensors.

    The sensors lie nearly on a line, so a source's mirror image fits nearly as well.
    """
    across = np.random.default_rng(2).normal(0, 0.04, 16)
    sensors = np.linspace(0, 10, 16) + 1j * across

    def model(x: Floats) -> Floats:
        places = x[:, ::2, None] + 1j * x[:, 1::2, None]
        return np.asarray(np.array([1.0, 1.15]) @ (1 / np.sqrt(1 + np.abs(places - sensors) ** 2)))

    pairs = [[(2.5, 1.2 * a), (7.0, 1.7 * b)] for a, b in product((1, -1), repeat=2)]
    starts = np.concatenate([in_any_order(pair) for pair in pairs])
    bounds = [(0.0, 9.0), (-2.5, 4.0), (1.0, 12.0), (-3.5, 2.6)]
    return Landscape(_misfit(model, starts[0], 0.012), bounds, starts)


def _lines() -> Landscape:
    """The heights and centres of three Gaussian lines whose widths are known, and differ a little.

    Each way to assign the lines to the three peaks is an optimum.
    """
    channels, widths = np.linspace(0, 10, 50), np.array([[0.7], [0.8], [0.95]])

    def model(x: Floats) -> Floats:
        height, centre = x[:, ::2, None], x[:, 1::2, None]
        return np.asarray((height * np.exp(-0.5 * ((channels - centre) / widths) ** 2)).sum(axis=1))

    starts = in_any_order([(1.0, 2.4), (0.7, 5.0), (1.3, 7.7)])
    bounds = [(0.1, 2.0), (0.0, 9.0), (0.2, 3.0), (1.0, 10.0), (0.3, 1.8), (1.5, 11.0)]
    return Landscape(_misfit(model, starts[0], 0.05), bounds, starts)


def _neurons() -> Landscape:
    """Two tanh units, each with three input weights and an output weight, and a Gaussian prior.

    The units can change places and signs. The prior is not centred on 0, which breaks the ties.
    """
    inputs = np.random.default_rng(3).standard_normal((3, 60))
    units = np.array([[0.9, -0.5, 0.3, 1.2], [0.2, 0.8, -0.7, 0.8]])
    prior = np.array([0.9, 0.2, 0.1, 0.8, 0.1, 0.3, -0.2, 0.5])

    def model(x: Floats) -> Floats:
        weights = x.reshape(-1, 2, 4)
        return np.asarray((weights[:, :, 3:] * np.tanh(weights[:, :, :3] @ inputs)).sum(axis=1))

    misfit = _misfit(model, units.ravel(), 0.1)
    starts = np.concatenate([in_any_order(units * sign) for sign in product(([1], [-1]), repeat=2)])
    bounds = [(-1.5, 2.5)] * 4 + [(-2.2, 1.6)] * 4
    return Landscape(lambda x: misfit(x) + 0.1 * ((x - prior) ** 2).sum(axis=1), bounds, starts)


_LANDSCAPES = {
    "potential": _potential,
    "dose": _dose,
    "tone": _tone,
    "sources": _sources,
    "lines": _lines,
    "neurons": _neurons,
}
UNTIDY = tuple(_LANDSCAPES)


def untidy(name: str) -> Problem:
    """The problem of this name in `UNTIDY`, minimised.

    Its `optima` are its best local minima: any other is worse than all of them.
    """
    return portable(_problem, name)


def _problem(name: str) -> Problem:
    function, bounds, _ = landscape = look_up(_LANDSCAPES, name)()
    optima = _optima(landscape)
    return Problem(
        name=name,
        function=function,
        bounds=bounds,
        maximize=False,
        optima=optima,
        radius=half_least_gap(optima),
        budget=EVALUATIONS_PER_DIMENSION * len(bounds),
    )


def _optima(landscape: Landscape) -> Floats:
    """(n, D) the zero of the gradient that is next to each start."""
    from scipy.optimize import root

    function, bounds, starts = landscape
    steps = np.diag(STEP * np.ptp(bounds, axis=1))

    def slopes(x: Floats) -> Floats:
        """Central differences of the fourth order, but for a factor."""
        near, far = (function(x + k * steps) - function(x - k * steps) for k in (1, 2))
        return np.asarray(8 * near - far)

    return np.array([root(slopes, start, tol=1e-12).x for start in np.asarray(starts, float)])
