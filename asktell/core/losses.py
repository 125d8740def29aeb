"""The ways to make one value of a result's residuals."""

from collections.abc import Callable
from typing import Any, Literal

import numpy as np

from asktell.core.arrays import Floats

Loss = Literal["squares", "absolute", "largest"]

LOSSES: dict[Loss, Callable[[Floats], Any]] = {
    "squares": lambda residuals: np.square(residuals).sum(),
    "absolute": lambda residuals: np.abs(residuals).sum(),
    "largest": lambda residuals: np.abs(residuals).max(),
}
