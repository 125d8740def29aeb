"""Global and local optima together, on Rönkkönen's second test set, against DECG."""

from itertools import product

import problems
from benchmarks.atlas._runs import (
    MARGIN,
    interest_in_all,
    mean,
    reported,
    run,
    seed_count,
    seed_means,
    seeds,
)
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table
from problems.generator import SECOND_SET

ACCURACY = 1e-4
SHARE = 0.05

SECTION = """\
The share of all known optima, global and local, that `optima()` holds to within 1e-4. The thesis
allows 75,000 evaluations for each dimension. Atlas has {share:.0%} of that, on {seeds} seeds.
`decg`, with its defaults, has the same, and also the whole budget ({fewer}). Atlas's
`interest` is {margin} times the gap in value between the best and the worst known optimum; `decg`
has no such option.

{table}
"""


def all_optima(algorithm: str, name: str, share: float, seed: int) -> float:
    problem = problems.ronkkonen(name, seed)
    options = {"interest": interest_in_all(problem)} if algorithm == "atlas" else {}
    optimizer = solve(algorithm, problem, seed, budget=round(share * problem.budget), **options)
    return problems.peak_ratio(problem, reported(optimizer), ACCURACY, which="all")


def report(runner: Runner) -> str:
    results = runner.run(all_optima, product(["atlas", "decg"], SECOND_SET, [SHARE]))
    results |= run(runner, all_optima, product(["decg"], SECOND_SET, [1.0]), seeds(runner, 1))
    header, columns = ["Problem"], [[*SECOND_SET, "**Mean**"]]
    for algorithm, share in (("atlas", SHARE), ("decg", SHARE), ("decg", 1.0)):
        rows = [results[algorithm, name, share] for name in SECOND_SET]
        header.append(f"`{algorithm}` at {share:.0%}")
        columns.append([*map(mean, rows), f"**{spread(seed_means(rows))}**"])
    return SECTION.format(
        share=SHARE,
        seeds=len(runner.seeds),
        fewer=seed_count(seeds(runner, 1)),
        margin=MARGIN,
        table=table(header, zip(*columns, strict=True)),
    )
