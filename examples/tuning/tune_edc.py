"""One optimiser drives another: an outer EA tunes the diversity curve of EDC.

This is the arrangement of Chandra et al. (their Table 2), shrunk to take under a minute.
They gave each curve ten runs of a million evaluations on Katsuura; here it has two short runs on
Rastrigin's function. To the outer optimiser, those runs are one expensive evaluation.

    python examples/tuning/tune_edc.py
"""

from statistics import fmean

import numpy as np

import asktell

BOX = [(-5.12, 5.12)] * 10
CURVE = {  # named as EDC's options are
    "diversity": (0.0, 3.0),
    "slope": asktell.Real(0.001, 1.0, log=True),
    "end": (0.0, 1.0),
}


def rastrigin(x: np.ndarray) -> np.ndarray:
    return (x**2 + 10 - 10 * np.cos(2 * np.pi * x)).sum(axis=1)


def score(curve: dict[str, float], seeds: range, budget: int) -> float:
    """The mean best value that EDC reaches with this curve."""
    bests = []
    for seed in seeds:
        inner = asktell.EDC(
            BOX,
            budget=budget,
            seed=seed,
            population=20,
            gap=1.0,
            step=0.05,
            **curve,
        )
        while not inner.done:
            batch = inner.ask()
            inner.tell(batch.ids, rastrigin(batch.x))
        bests.append(inner.best.value)
    return fmean(bests)


def tune(curves: int = 96, budget: int = 3000) -> asktell.Optimizer:
    """The outer optimiser, after it has tried `curves` curves."""
    outer = asktell.StandardEA(
        CURVE,
        budget=curves,
        seed=1,
        population=24,
        gap=0.5,
        tournament=4,
        step=0.05,
        self_adaptive=False,
    )
    while not outer.done:
        batch = outer.ask()
        outer.tell(batch.ids, [score(curve, range(2), budget) for curve in batch.params])
        print(f"{outer.evaluations:3} curves, best score {outer.best.value:.1f}")
    return outer


if __name__ == "__main__":
    tuned = tune().best.params
    print("tuned curve:", ", ".join(f"{name} {value:.3g}" for name, value in tuned.items()))
    # The best score is flattered by the seeds that chose it, so compare on others.
    print("on fresh seeds, where 0 is perfect:")
    for label, curve in {"tuned": tuned, "default": {}, "no control": {"end": 0.0}}.items():
        print(f"  {label:10} {score(curve, range(100, 110), 3000):.1f}")
