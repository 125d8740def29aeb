"""The variants of Atlas that the ablation compares."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from unittest.mock import patch

from asktell.algorithms.atlas import rough
from asktell.algorithms.atlas.bandit import Arm
from asktell.algorithms.atlas.expedition import Expedition
from asktell.algorithms.atlas.strategies import STRATEGIES

Variant = Callable[[], AbstractContextManager[object]]


def _without(name: str) -> Variant:
    others = {key: strategy for key, strategy in STRATEGIES.items() if key != name}
    return partial(patch.dict, STRATEGIES, others, clear=True)


def _with(owner: object, name: str, value: object) -> Variant:
    return partial(patch.object, owner, name, value)


def _by_prior_alone(arm: Arm, optimism: float, total: int) -> float:
    return arm.prior / (arm.spent + arm.idle + (arm.running + 1) * arm.price)


PARTS: dict[str, Variant] = {
    "Atlas, whole": nullcontext,
    **{f"No {name}": _without(name) for name in STRATEGIES if name != "survey"},
    "Fixed shares, no bandit": _with(Arm, "worth", _by_prior_alone),
    "No early stops": _with(Expedition, "look_ahead", lambda *arguments: None),
    "No shortcut in bowls": _with(rough.Rough, "_is_bowl", lambda *arguments: False),
    "Unpaired samples": _with(rough, "PAIRED", False),
}
"""For each row, what makes a context in which Atlas is that variant. The first is the baseline."""
