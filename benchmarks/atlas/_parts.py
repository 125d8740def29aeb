"""The variants of Atlas that the ablation compares."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext

PARTS: dict[str, Callable[[], AbstractContextManager[object]]] = {
    "Atlas, whole": nullcontext,
}
"""For each row, what makes a context in which Atlas is that variant. The first is the baseline."""
