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

The refined threshold score of the archive and the last population after 20,000 D evaluations, on
{seeds} seeds, with each algorithm's defaults. The number after `ipop-cma-es` is its `growth`. The
paper's mean of 25 runs is in brackets. The paper does not say at which of its three accuracies the
table is refined, nor how it clusters: here they are 0.001 and 0.01 of the range.

{scores}

As in the paper, `cbn-pso` leads on Schwefel, and on Rana in 10-D, though there its lead over
`anpso` is within the spread. These differences stand:

- On Rana `cbn-pso` scores well below the paper, and in 30-D it does not lead. The rule at the
  bounds, which the paper does not give, matters: particles that are clipped in place of mirrored
  score about 1 there, but under 1 on Schwefel in 10-D (trials on one or two seeds).
- `anpso` and `cbn-es` score far above the paper on Rastrigin, where `anpso` leads in place of
  `inms`. The cause is not known.
- Most methods score above the paper on Schwefel. For `cbn-pso`, that depends on the mirroring.
- The rotations of Rastrigin and Rana are not the paper's own; see `problems.kronfeld`.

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
        results = runner.run(scores, product(published, NAMES, [dimension]))
        for configuration, figures in published.items():
            ours = [[run[-1] for run in results[configuration, n, dimension]] for n in NAMES]
            cells = [f"{spread(a, 2)} ({b:.2f})" for a, b in zip(ours, figures, strict=True)]
            rows.append([f"`{configuration}`", dimension, *cells])
        for name in NAMES:
            runs = results[GROWING, name, dimension]
            stages = (spread([run[stage] for run in runs], 2) for stage in range(STAGES))
            growth.append([name.title(), dimension, *stages])
    shares = (f"{(stage + 1) / STAGES:.0%} of the budget" for stage in range(STAGES))
    return SECTION.format(
        seeds=len(runner.seeds),
        growing=GROWING,
        scores=table(["Algorithm", "D", *map(str.title, NAMES)], rows),
        growth=table(["Problem", "D", *shares], growth),
    )
