"""One optimiser drives another: an outer EA tunes the diversity curve of EDC.

This is the arrangement of Chandra et al. (their Table 2), shrunk to take under a minute.
They gave each curve ten runs of a million evaluations on Katsuura; here it has two short runs on
Shubert's function. To the outer optimiser, those runs are one expensive evaluation.

    python examples/tuning/tune_edc.py
"""

from statistics import fmean

import asktell
import problems

PROBLEM = problems.cec2013(8)
CURVE = {  # named as EDC's options are
    "diversity": (0.0, 3.0),
    "slope": asktell.Real(0.001, 1.0, log=True),
    "end": (0.0, 1.0),
}


def score(curve: dict[str, float], seeds: range, budget: int) -> float:
    """The mean best value that EDC reaches with this curve."""
    bests = []
    for seed in seeds:
        inner = asktell.EDC(
            PROBLEM.bounds,
            maximize=True,
            budget=budget,
            seed=seed,
            population=60,
            step=0.01,
            **curve,
        )
        while not inner.done:
            batch = inner.ask()
            inner.tell(batch.ids, PROBLEM(batch.x))
        bests.append(inner.best.value)
    return fmean(bests)


def tune(curves: int = 96, budget: int = 4000) -> asktell.Optimizer:
    """The outer optimiser, after it has tried `curves` curves."""
    outer = asktell.StandardEA(
        CURVE,
        budget=curves,
        seed=1,
        maximize=True,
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
    print(f"on fresh seeds, of a possible {PROBLEM.best_value:.1f}:")
    for label, curve in {"tuned": tuned, "default": {}, "no control": {"end": 0.0}}.items():
        print(f"  {label:10} {score(curve, range(100, 110), 4000):.1f}")
