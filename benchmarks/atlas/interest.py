"""Global and local optima together, on Rönkkönen's second test set, against DECG."""

from itertools import product

import numpy as np

import problems
from benchmarks.atlas._runs import mean, reported, run, seed_means, seeds
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table
from problems.generator import SECOND_SET

ACCURACY = 1e-4
SHARE = 0.05
MARGIN = 1.05

SECTION = """\
The share of all known optima, global and local, that `optima()` holds to within 1e-4. The thesis
allows 75,000 evaluations for each dimension. Atlas has {share:.0%} of that, on {seeds} seeds.
`decg`, with its defaults, has the same, and also the whole budget on {fewer} seeds. Atlas's
`interest` is {margin} times the gap in value between the best and the worst known optimum; `decg`
has no such option.

{table}
"""


def all_optima(algorithm: str, name: str, share: float, seed: int) -> float:
    problem = problems.ronkkonen(name, seed)
    gap = float(np.ptp(problem.optimum_values))
    options = {"interest": MARGIN * gap} if algorithm == "atlas" else {}
    optimizer = solve(algorithm, problem, seed, budget=round(share * problem.budget), **options)
    return problems.peak_ratio(problem, reported(optimizer), ACCURACY, which="all")


def report(runner: Runner) -> str:
    results = runner.run(all_optima, product(["atlas", "decg"], SECOND_SET, [SHARE]))
    results |= run(runner, all_optima, product(["decg"], SECOND_SET, [1.0]), seeds(runner, 2))
    header, columns = ["Problem"], [[*SECOND_SET, "**Mean**"]]
    for algorithm, share in (("atlas", SHARE), ("decg", SHARE), ("decg", 1.0)):
        rows = [results[algorithm, name, share] for name in SECOND_SET]
        header.append(f"`{algorithm}` at {share:.0%}")
        columns.append([*map(mean, rows), f"**{spread(seed_means(rows))}**"])
    return SECTION.format(
        share=SHARE,
        seeds=len(runner.seeds),
        fewer=len(seeds(runner, 2)),
        margin=MARGIN,
        table=table(header, zip(*columns, strict=True)),
    )
