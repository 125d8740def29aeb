"""Contenders timed in turns, so that a change in the machine's load falls on all alike."""

import time
from collections.abc import Callable, Mapping
from statistics import median

TURN = 0.1  # seconds


def seconds_each(steps: Mapping[str, Callable[[], object]], rounds: int) -> dict[str, float]:
    """For each step, the median over its turns of its mean time. A first round warms up."""
    turns = [{name: _turn(step) for name, step in steps.items()} for _ in range(rounds + 1)]
    return {name: median(turn[name] for turn in turns[1:]) for name in steps}


def _turn(step: Callable[[], object]) -> float:
    started, count = time.perf_counter(), 0
    while (spent := time.perf_counter() - started) < TURN:
        step()
        count += 1
    return spent / count
