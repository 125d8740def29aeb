"""Table 2 of Leung and Liang: the peaks that AEGA and three baselines hold on four problems."""

import problems
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table

NUMBERS = (1, 2, 3, 4)
PUBLISHED = {  # the population, generations and peaks on f1 to f4
    "aega": ((2, 2, 2, 50), (200, 200, 200, 5000), (5, 5, 6, 63.7)),
    "deterministic-crowding": ((100, 100, 500, 1000), (20_000,) * 4, (5, 4.8, 3.2, 13.2)),
    "fitness-sharing": ((100, 100, 500, 500), (200, 200, 2000, 5000), (5, 5, 5.1, 18.7)),
    "clonal-selection": ((50, 50, 200, 500), (200, 200, 1000, 5000), (5, 5, 5.8, 30.1)),
}
MOST_EVALUATIONS = 200_000
ACCURACY = 0.1

SECTION = """\
## Leung and Liang: AEGA

Their Table 2: how many peaks the last population holds, of 5, 5, 6 and 64, with the paper's
figure in brackets. The paper does not say when a peak counts; here a point must be within
{accuracy} of its height. Populations are the paper's and other options are the defaults.

{table}

The paper counts generations. A baseline gets population times generations evaluations here, and
AEGA five a generation for each peak, probes included. No run gets more than {most:,}, where the
paper's longest had 20 million.

- **AEGA** has the departures in its docstring. The paper gives no threshold for this table. Our
  default of 0.05 was chosen on f4, whose closest peaks are 0.08 of the range apart, so that column
  is not a test on an unseen problem.
- **The baselines differ** on f3 and f4. The paper gives neither their operators nor their settings,
  so ours cannot be the same. In deterministic crowding, crossing variable by variable moves every
  member to f4's four highest peaks. Fitness sharing has members about all six of f3's peaks, which
  are too sharp for them to come within {accuracy}. In our clonal selection, newcomers replace
  crowded members, not the worst.
"""


def peaks(algorithm: str, number: int, seed: int) -> int:
    problem = problems.leung_liang(number)
    population, generations, _ = (column[number - 1] for column in PUBLISHED[algorithm])
    budget = min(
        problem.budget if algorithm == "aega" else population * generations, MOST_EVALUATIONS
    )
    optimizer = solve(algorithm, problem, seed, budget=budget, population=population)
    points = optimizer.space.decode(optimizer._candidates().points)
    return round(problems.peak_ratio(problem, points, ACCURACY, which="all") * len(problem.optima))


def report(runner: Runner) -> str:
    rows = []
    for algorithm, (_, _, published) in PUBLISHED.items():
        cases = [(algorithm, number) for number in NUMBERS]
        ours = list(runner.run(peaks, cases, repeats=2 if algorithm == "aega" else 1).values())
        cells = [
            f"{spread(runs, 1)} ({paper})" for runs, paper in zip(ours, published, strict=True)
        ]
        rows.append([f"`{algorithm}`", *cells, len(ours[0])])
    header = ["Method", *(f"f{number}" for number in NUMBERS), "Seeds"]
    return SECTION.format(table=table(header, rows), accuracy=ACCURACY, most=MOST_EVALUATIONS)
