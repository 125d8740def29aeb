"""LSEA, DELG and DECG on the twenty problems of the CEC 2013 niching competition."""

from itertools import product

import numpy as np

import asktell
import problems
from asktell.core.arrays import Floats
from benchmarks.compositions import quick_cec2013
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table

NUMBERS = range(1, 21)
# fmt: off
PUBLISHED = {
    # Fieldsend (2014), Table 5, averaged over the five accuracies
    "lsea": (1, 1, 1, 1, 1, .793, 1, .884, 1, 1,
             .853, .880, .746, .667, .370, .460, .711, .669, .482, .059),
    # The competition organisers' tables
    "delg": (1, 1, 1, 1, 1, .795, .582, .591, .012, 1,
             .667, .728, .667, .673, .354, .287, .056, 0, 0, 0),
    "decg": (1, 1, 1, 1, 1, .797, .723, .292, .259, 1,
             .671, .716, .657, .491, .330, .074, .022, 0, 0, 0),
}
# fmt: on
LARGE_POPULATION = 1000
WIDEST_GAPS = (15, 16, 17)

SECTION = """\
## CEC 2013: LSEA, DELG and DECG

Peak ratio, averaged over the five accuracies, on {seeds} seeds with the competition's budgets and
each algorithm's defaults. As in the competition, the points scored are those that the algorithm
holds at the end. A run stops early once it holds every global optimum at the finest accuracy.
F11 to F20 are searched on a quicker copy of `ioh`'s functions, and scored on `ioh`'s own.

{table}

LSEA's published figures are Fieldsend's Table 5, for the top 100. Those of DELG and DECG are the
competition organisers'.

- **F6.** Every published figure is 0 at the finest accuracy, as the height was rounded too far.
  The exact height is used here, which adds up to 0.2 to this row and 0.01 to the means.
- **LSEA on F15 to F20** differs widely from Table 5, in both directions. It agrees with the
  organisers' figures for Fieldsend's entry, whose elite was the top 10: 0.613, 0.665, 0.341, 0.433,
  0.078 and 0. Table 5 seems to have F15 and F16 changed with F17 and F18.
- **Unexplained:** LSEA is far below Table 5 on F19, and above both sources on F11 to F13.
- **DELG and DECG** run with our defaults, and the entries' settings are not known, so a figure
  above the published one does not show a better method. The population alone moves them by as much.
  Here it is {population:,} in place of 100 on F15 to F17, where the gaps are widest
  for the two together. The published figure is in brackets.

{large}
"""


def peak_ratios(algorithm: str, number: int, seed: int, **options: int) -> list[float]:
    """At each accuracy, of the points that the algorithm holds at the end."""
    problem = problems.cec2013(number)

    def held(optimizer: asktell.Optimizer) -> Floats:
        best_first = optimizer._candidates().ranked()
        near_best = best_first.costs <= max(problems.ACCURACIES) - problem.best_value
        return optimizer.space.decode(best_first.points[near_best])

    def all_found(optimizer: asktell.Optimizer) -> bool:
        return problems.peak_ratio(problem, held(optimizer), min(problems.ACCURACIES)) == 1

    quick = quick_cec2013(number)
    points = held(solve(algorithm, quick, seed, until=all_found, every=20_000, **options))
    return [problems.peak_ratio(problem, points, level) for level in problems.ACCURACIES]


def with_large_population(algorithm: str, number: int, seed: int) -> float:
    return float(np.mean(peak_ratios(algorithm, number, seed, population=LARGE_POPULATION)))


def large_population_table(runner: Runner) -> str:
    results = runner.run(with_large_population, product(("delg", "decg"), WIDEST_GAPS))
    rows = [
        [
            f"`{name}`",
            *(f"{spread(results[name, n])} ({PUBLISHED[name][n - 1]:.3f})" for n in WIDEST_GAPS),
        ]
        for name in ("delg", "decg")
    ]
    return table(["Method", *(f"F{number}" for number in WIDEST_GAPS)], rows)


def report(runner: Runner) -> str:
    results = runner.run(peak_ratios, product(PUBLISHED, NUMBERS))
    header, columns = ["Problem"], [[*(f"F{number}" for number in NUMBERS), "**Mean**"]]
    for algorithm, published in PUBLISHED.items():
        ours = [[np.mean(run) for run in results[algorithm, number]] for number in NUMBERS]
        means = [np.mean(seed) for seed in zip(*ours, strict=False)]
        header += [f"`{algorithm}`", "Published"]
        columns.append([*map(spread, ours), f"**{spread(means)}**"])
        columns.append([*(f"{ratio:.3f}" for ratio in published), f"{np.mean(published):.3f}"])
    return SECTION.format(
        seeds=len(runner.seeds),
        table=table(header, zip(*columns, strict=True)),
        population=LARGE_POPULATION,
        large=large_population_table(runner),
    )
