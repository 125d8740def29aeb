"""Prints measured.csv: the ladder's gain from its formula, with noise of 0.1 dB added."""

import numpy as np
from numpy.typing import NDArray

R1, R2 = 1e3, 4.7e3
C1, C2, LOAD = 470e-9, 10e-9, 22e3


def gain(frequency: NDArray[np.float64], c1: float, c2: float, load: float) -> NDArray[np.float64]:
    """In dB. The denominator is a quadratic in s, which two pairs of capacitors give alike."""
    s = 2j * np.pi * frequency
    admittance = s * c2 + 1 / load
    return -20 * np.log10(abs((1 + s * R1 * c1) * (1 + R2 * admittance) + R1 * admittance))


if __name__ == "__main__":
    frequencies = np.geomspace(20, 50e3, 40).round()
    noise = np.random.default_rng(1).normal(0, 0.1, len(frequencies))
    print("frequency,gain")
    for hertz, decibels in zip(frequencies, gain(frequencies, C1, C2, LOAD) + noise, strict=True):
        print(f"{hertz:.0f},{decibels:.2f}")
