"""Checks of the generator's arguments, and its random stream."""

import numpy as np

STREAM = 2009
"""Mixed into the seed, or an optimiser with the same seed would draw the optima's positions."""


def random_stream(seed: int) -> np.random.Generator:
    return np.random.default_rng([whole("seed", seed, 0), STREAM])


def whole(name: str, value: int, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise ValueError(f"{name} must be a whole number, at least {least}, got {value!r}")
    return int(value)


def span(name: str, value: tuple[float, float], above: float, below: float) -> None:
    """Refuse anything but a (low, high) strictly between the two limits."""
    if np.shape(value) != (2,) or not above < value[0] <= value[1] < below:
        raise ValueError(
            f"{name} must be (low, high) with {above:g} < low <= high < {below:g}, got {value!r}"
        )
