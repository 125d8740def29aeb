"""Reflectance of a two-layer coating on glass: python3 coating.py OUTER_NM INNER_NM

It stands for any simulator: it takes numbers, prints one, and knows nothing of asktell.
"""

import math
import sys

WAVELENGTH = 550.0  # nm, at normal incidence from air
OUTER, INNER, GLASS = 1.38, 2.3, 1.52  # refractive indices


def reflectance(outer: float, inner: float) -> float:
    """The fraction of light reflected, for layer thicknesses in nm."""
    admittance = complex(GLASS)
    for index, thickness in ((INNER, inner), (OUTER, outer)):
        phase = 2 * math.pi * index * thickness / WAVELENGTH
        cos, sin = math.cos(phase), 1j * math.sin(phase)
        admittance = (admittance * cos + index * sin) / (cos + admittance * sin / index)
    return abs((1 - admittance) / (1 + admittance)) ** 2


if __name__ == "__main__":
    print("reflectance =", reflectance(float(sys.argv[1]), float(sys.argv[2])))
