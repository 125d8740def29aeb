"""The filter on paper: its cost and its six exact designs, to check a study against."""

import math
from collections.abc import Sequence
from itertools import permutations

RESISTANCE = 10e3  # ohms
CUTOFF = 1e3  # hertz
FREQUENCIES = [100 * 10 ** (step / 20) for step in range(41)]  # the netlist's sweep


def cost(capacitors: Sequence[float]) -> float:
    """What filter.cir prints for c1 to c6: the mean squared error in dB."""
    total = 0.0
    for frequency in FREQUENCIES:
        s = 2j * math.pi * frequency * RESISTANCE
        loss = math.prod(
            abs(1 + 2 * s * shunt + s * s * feedback * shunt)
            for feedback, shunt in zip(capacitors[::2], capacitors[1::2], strict=True)
        )
        total += (20 * math.log10(loss) - 10 * math.log10(1 + (frequency / CUTOFF) ** 12)) ** 2
    return total / len(FREQUENCIES)


def designs() -> list[tuple[float, ...]]:
    """c1 to c6 for each order of the stages, whose Q are 0.518, 0.707 and 1.932."""
    unit = 1 / (2 * math.pi * CUTOFF * RESISTANCE)
    dampings = [math.cos(math.radians(angle)) for angle in (15, 45, 75)]  # each is 1 / 2Q
    stages = [(unit / damping, unit * damping) for damping in dampings]
    return [(*first, *second, *third) for first, second, third in permutations(stages)]


if __name__ == "__main__":
    for design in designs():
        print("  ".join(f"{farads:.4e}" for farads in design))
