"""Kronfeld and Zell's three 10-D problems, against the best score in their Table II."""

from itertools import product

import problems
from benchmarks.atlas._runs import reported, run, seeds, stages
from benchmarks.harness import Runner
from benchmarks.pages import spread, table
from benchmarks.papers.kronfeld import ACCURACY, NAMES, PUBLISHED

DIMENSION = 10
SHARES = (0.1, 0.5, 1.0)

SECTION = """\
The threshold score of `optima()`, refined at 0.001 of the range, on {seeds} seeds. The budget is
200,000 evaluations, and `interest` is the distance between the problem's two thresholds.

{table}
"""


def scores(algorithm: str, name: str, seed: int) -> list[float]:
    problem = problems.kronfeld(name, DIMENSION)
    low, high = problem.thresholds
    counts = [round(share * problem.budget) for share in SHARES]
    return [
        problems.threshold_score(problem, reported(optimizer), ACCURACY)
        for optimizer in stages(algorithm, problem, seed, counts, interest=high - low)
    ]


def report(runner: Runner) -> str:
    results = run(runner, scores, product(["atlas"], NAMES), seeds(runner, 3))
    rows = []
    for column, name in enumerate(NAMES):
        ours = [spread([each[i] for each in results["atlas", name]], 2) for i in range(len(SHARES))]
        best, method = max((row[column], method) for method, row in PUBLISHED[DIMENSION].items())
        rows.append([name.title(), *ours, f"{best:.2f} `{method}`"])
    header = ["Problem", *(f"Atlas at {share:.0%}" for share in SHARES), "The paper's best"]
    return SECTION.format(seeds=len(seeds(runner, 3)), table=table(header, rows))
