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
  0.078 and 0. Table 5 seems to have F15 and F16 changed with F17 and F18. Its 0.482 on F19 is not
  reproduced, and we found no difference from the paper or its program that would explain it.
- **LSEA on F11 to F13** does better here than in either source. We do not know why.
- **DELG and DECG** do better than published, most of all on F15 to F17, and DECG on F8. We run our
  defaults, with the departures in their docstrings, and do not know the entries' settings. The gap
  has not been traced to one cause.
"""


def peak_ratios(algorithm: str, number: int, seed: int) -> list[float]:
    """At each accuracy, of the points that the algorithm holds at the end."""
    problem = problems.cec2013(number)

    def held(optimizer: asktell.Optimizer) -> Floats:
        best_first = optimizer._candidates().ranked()
        near_best = best_first.costs <= max(problems.ACCURACIES) - problem.best_value
        return optimizer.space.decode(best_first.points[near_best])

    def all_found(optimizer: asktell.Optimizer) -> bool:
        return problems.peak_ratio(problem, held(optimizer), min(problems.ACCURACIES)) == 1

    points = held(solve(algorithm, quick_cec2013(number), seed, until=all_found, every=20_000))
    return [problems.peak_ratio(problem, points, level) for level in problems.ACCURACIES]


def report(runner: Runner) -> str:
    results = runner.run(peak_ratios, product(PUBLISHED, NUMBERS))
    header, columns = ["Problem"], [[*(f"F{number}" for number in NUMBERS), "**Mean**"]]
    for algorithm, published in PUBLISHED.items():
        ours = [[np.mean(run) for run in results[algorithm, number]] for number in NUMBERS]
        means = [np.mean(seed) for seed in zip(*ours, strict=False)]
        header += [f"`{algorithm}`", "Published"]
        columns.append([*map(spread, ours), f"**{spread(means)}**"])
        columns.append([*(f"{ratio:.3f}" for ratio in published), f"{np.mean(published):.3f}"])
    return SECTION.format(seeds=len(runner.seeds), table=table(header, zip(*columns, strict=True)))
