"""Components to be given a wanted response."""

from itertools import product

import numpy as np

from problems.engineering.system import System, in_any_order, largest
from problems.problem import Floats


def coating() -> System:
    """The thicknesses in nm of two layers on glass that reflect nothing at 550 nm."""
    outer, inner, glass = 1.38, 2.3, 1.52
    wavenumbers = 2 * np.pi * np.array([outer, inner]) / 550

    def errors(x: Floats) -> Floats:
        cos, sin = np.cos(x * wavenumbers).T, 1j * np.sin(x * wavenumbers).T
        admittance = (glass * cos[1] + inner * sin[1]) / (cos[1] + glass * sin[1] / inner)
        admittance = (admittance * cos[0] + outer * sin[0]) / (cos[0] + admittance * sin[0] / outer)
        amplitude = (1 - admittance) / (1 + admittance)
        return np.column_stack([amplitude.real, amplitude.imag])

    # Schuster's conditions give the squared tangent of each layer's phase.
    a, b, c = inner**2 - glass, outer**2 - glass, outer**2 * glass - inner**2
    tangents = np.sqrt((glass - 1) / -c * np.array([a * outer**2 / b, b * inner**2 / a]))
    phases = np.arctan(tangents * [1, -1])
    solutions = [
        ((sign * phases) % np.pi + np.pi * np.array(half_waves)) / wavenumbers
        for sign in (1, -1)
        for half_waves in product((0, 1), repeat=2)
    ]
    return System(errors, [(0.0, 400.0), (0.0, 240.0)], np.array(solutions), scale=1e3)


def butterworth() -> System:
    """Three Sallen-Key stages as a sixth-order Butterworth low-pass at 1 kHz; errors in dB.

    The variables are log10 of each stage's feedback and shunt capacitance in farads.
    """
    resistance, cutoff = 10e3, 1e3
    frequencies = np.logspace(2, 4, 41)
    squares = (2 * np.pi * frequencies * resistance) ** 2
    wanted = 1 + (frequencies / cutoff) ** 12

    def errors(x: Floats) -> Floats:
        farads = 10 ** x[:, :, None]
        feedback, shunt = farads[:, ::2], farads[:, 1::2]
        losses = (1 - squares * feedback * shunt) ** 2 + 4 * squares * shunt**2
        return np.asarray(10 * np.log10(losses.prod(axis=1) / wanted))

    unit = 1 / (2 * np.pi * cutoff * resistance)
    stages = [(unit / damping, unit * damping) for damping in np.cos(np.radians([15, 45, 75]))]
    return System(errors, [(-9.0, -7.0)] * 6, in_any_order(np.log10(stages)), scale=1e4)


def equaliser() -> System:
    """Five taps with a given magnitude response, by the largest error in power.

    The response is the same if a pair of zeros is reflected in the unit circle, or the sign
    is changed.
    """
    waves = np.exp(-1j * np.outer(np.arange(5), np.linspace(0, np.pi, 16)))
    pairs = [np.array([1, -2 * r * np.cos(angle), r * r]) for r, angle in ((0.6, 0.9), (0.5, 2.3))]
    solutions = np.array(
        [
            sign * np.convolve(pairs[0][::first], pairs[1][::second])
            for sign, first, second in product((1, -1), repeat=3)
        ]
    )
    wanted = np.abs(solutions[0] @ waves) ** 2

    def errors(x: Floats) -> Floats:
        return np.asarray(np.abs(x @ waves) ** 2 - wanted)

    return System(errors, [(-1.5, 1.5)] * 5, solutions, scale=10, norm=largest)
