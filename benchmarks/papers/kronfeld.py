"""Kronfeld and Zell's Table II, and how the score of CBN-PSO grows with the run."""

from itertools import product
from typing import Any

import asktell
import problems
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table

ACCURACY = 1e-3
NAMES = ("rastrigin", "schwefel", "rana")
PUBLISHED = {
    10: {
        "niche-pso": (0.01, 0.09, 0.35),
        "anpso": (0.45, 1.73, 2.79),
        "ipop-cma-es 1.2": (10.40, 1.15, 0.54),
        "ipop-cma-es 2": (4.14, 1.30, 0.67),
        "cbn-pso": (5.45, 9.90, 12.40),
        "cbn-de": (0, 0.36, 0.04),
        "cbn-es": (1.44, 0.06, 0.12),
        "cbn-ga": (4.83, 0.23, 1.24),
        "inms": (16.46, 0.11, 0.32),
    },
    30: {
        "anpso": (0, 8.60, 0.04),
        "ipop-cma-es 1.2": (12.88, 0.25, 0.24),
        "ipop-cma-es 2": (5.13, 0.26, 0.37),
        "cbn-pso": (1.80, 5.80, 1.44),
    },
}
GROWING = "cbn-pso"
STAGES = 4

SECTION = """\
## Kronfeld and Zell: scalable niching

### Table II

The refined threshold score of the archive and the last population after 20,000 D evaluations, with
each algorithm's defaults. The number after `ipop-cma-es` is its `growth`. The paper's mean of 25
runs is in brackets. The paper does not say at which of its three accuracies the table is refined,
nor how it clusters: here they are 0.001 and 0.01 of the range.

All nine methods are shown in 10-D. The 30-D rows are a selection: the three methods with the best
mean rank in the paper, and `anpso`, which leads there on Schwefel.

{scores}

- **The rankings differ.** In the paper `cbn-pso` has the best mean rank. Here `anpso` leads on
  Rastrigin and Schwefel in both dimensions. `cbn-pso` leads on Rana in 10-D, and `ipop-cma-es` in
  30-D.
- **Rastrigin and Rana are not the paper's instances,** as their rotations differ; see
  `problems.kronfeld`. Scores on them compare our methods with one another, and a score above the
  paper's does not show a better method.
- **The paper gives no rule at the bounds,** near which the optima of Schwefel and Rana lie.
  `cbn-pso` follows the authors' framework, EvA2: a particle lands on the bound, and then turns back
  at half speed. `anpso` and `niche-pso` mirror a particle, so they are not compared like for like.
- **Unexplained:** `anpso` and `cbn-es` score far above the paper on Rastrigin, and most of the
  other methods above it on Schwefel.

### More optima from a longer run

The same score for `{growing}`, at four stages of those runs.

{growth}
"""


def scores(configuration: str, name: str, dimension: int, seed: int) -> list[float]:
    """The score at the end, after those at earlier stages if this is `GROWING`."""
    problem = problems.kronfeld(name, dimension)
    algorithm, *growth = configuration.split()
    options: dict[str, Any] = {"growth": float(growth[0])} if growth else {}
    stages = STAGES if algorithm == GROWING else 1
    found: list[float] = []

    def scored_all(optimizer: asktell.Optimizer) -> bool:
        if optimizer.evaluations >= problem.budget * (len(found) + 1) / stages:
            held = optimizer.space.decode(optimizer._candidates().points)
            found.append(problems.threshold_score(problem, held, ACCURACY))
        return len(found) == stages

    solve(algorithm, problem, seed, until=scored_all, every=0, **options)
    return found


def report(runner: Runner) -> str:
    rows, growth = [], []
    for dimension, published in PUBLISHED.items():
        results = {}
        for configuration, figures in published.items():
            repeats = 2 if (configuration, dimension) == (GROWING, 10) else 1
            results |= runner.run(scores, product([configuration], NAMES, [dimension]), repeats)
            ours = [[run[-1] for run in results[configuration, n, dimension]] for n in NAMES]
            cells = [f"{spread(a, 2)} ({b:.2f})" for a, b in zip(ours, figures, strict=True)]
            rows.append([f"`{configuration}`", dimension, *cells, len(ours[0])])
        for name in NAMES:
            runs = results[GROWING, name, dimension]
            stages = (spread([run[stage] for run in runs], 2) for stage in range(STAGES))
            growth.append([name.title(), dimension, *stages])
    shares = (f"{(stage + 1) / STAGES:.0%} of the budget" for stage in range(STAGES))
    return SECTION.format(
        growing=GROWING,
        scores=table(["Algorithm", "D", *map(str.title, NAMES), "Seeds"], rows),
        growth=table(["Problem", "D", *shares], growth),
    )
