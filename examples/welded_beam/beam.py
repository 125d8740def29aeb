"""Cost and constraints of a welded cantilever: python3 beam.py WELD LENGTH DEPTH WIDTH

Ragsdell and Phillips's welded beam (1976), in the form that Coello (2000) made a benchmark.
Lengths are in inches. Each constraint is a fraction of its limit, and is met at or below 0.
"""

import math
import sys

LOAD, SPAN = 6000.0, 14.0  # lb, in
YOUNG, RIGIDITY = 30e6, 12e6  # psi
MOST_SHEAR, MOST_BENDING, MOST_DEFLECTION = 13600.0, 30000.0, 0.25  # psi, psi, in


def design(weld: float, length: float, depth: float, width: float) -> dict[str, float]:
    """The cost in dollars, and then the constraints, by name."""
    bar_cost = 0.04811 * depth * width * (SPAN + length)
    reach = (weld + depth) / 2
    radius = math.hypot(length / 2, reach)
    polar_moment = 2 * math.sqrt(2) * weld * length * (length**2 / 12 + reach**2)
    direct = LOAD / (math.sqrt(2) * weld * length)
    twisting = LOAD * (SPAN + length / 2) * radius / polar_moment
    shear = math.sqrt(direct**2 + direct * twisting * length / radius + twisting**2)
    buckling_load = 4.013 * YOUNG * depth * width**3 / (6 * SPAN**2)
    buckling_load *= 1 - depth / (2 * SPAN) * math.sqrt(YOUNG / (4 * RIGIDITY))
    return {
        "cost": 1.10471 * weld**2 * length + bar_cost,
        "shear": shear / MOST_SHEAR - 1,
        "bending": 6 * LOAD * SPAN / (width * depth**2) / MOST_BENDING - 1,
        "overhang": weld / width - 1,
        "material": (0.10471 * weld**2 + bar_cost) / 5 - 1,
        "thinness": 0.125 / weld - 1,
        "deflection": 4 * LOAD * SPAN**3 / (YOUNG * depth**3 * width) / MOST_DEFLECTION - 1,
        "buckling": 1 - buckling_load / LOAD,
    }


if __name__ == "__main__":
    for name, value in design(*map(float, sys.argv[1:])).items():
        print(name, "=", value)
