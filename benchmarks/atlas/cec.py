"""The CEC 2013 niching benchmark at 1%, 10% and 100% of its budget."""

from itertools import product

import problems
from benchmarks.atlas._runs import (
    GROUPS,
    NUMBERS,
    allowed,
    group_means,
    label,
    mean,
    reported,
    stages,
)
from benchmarks.compositions import quick_cec2013
from benchmarks.harness import Runner
from benchmarks.pages import table

SHARES = (0.01, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
WITHIN = 1e-5

SECTION = """\
Peak ratio of `optima()`, averaged over the five accuracies, on {seeds} seeds. F1 is the static F1
of `optima(within=1e-5)`. A seed is one run that is given no budget, read at each share.

From 10% on, a run ends at the first reading at which its peak ratio and F1 are both 1, and that
reading stands for the later ones: {stopped} of the {runs} runs ended so.

{table}
"""


def curve(algorithm: str, number: int, seed: int) -> dict[str, list[float]]:
    """The peak ratio and F1 at each of `SHARES`, and the shares at which it was read."""
    problem = quick_cec2013(number)
    counts = [round(share * problem.budget) for share in SHARES]
    ratios, f1 = [], []
    for share, optimizer in zip(SHARES, stages(algorithm, problem, seed, counts), strict=True):
        ratios.append(problems.peak_ratio(problem, reported(optimizer)))
        f1.append(problems.static_f1(problem, reported(optimizer, WITHIN)))
        if share > SHARES[0] and ratios[-1] == f1[-1] == 1:
            break
    rest = [1.0] * (len(SHARES) - len(ratios))
    return {"ratio": ratios + rest, "f1": f1 + rest, "read": list(SHARES[: len(ratios)])}


def report(runner: Runner) -> str:
    numbers = allowed(runner, NUMBERS)
    results = {n: runs for (_, n), runs in runner.run(curve, product(["atlas"], numbers)).items()}
    columns = [[label(n, NUMBERS, f"F{n}") for n in numbers] + [f"**{g}**" for g in GROUPS]]
    for measure, share in (("ratio", 0.01), ("ratio", 0.1), ("ratio", 1), ("f1", 1)):
        scores = {n: [each[measure][SHARES.index(share)] for each in results[n]] for n in numbers}
        totals = [f"**{total}**" for total in group_means(scores, NUMBERS)]
        columns.append([mean(row, 3) for row in scores.values()] + totals)
    return SECTION.format(
        seeds=len(runner.seeds),
        stopped=sum(each["read"][-1] < 1 for runs in results.values() for each in runs),
        runs=sum(map(len, results.values())),
        table=table(["Problem", "1%", "10%", "100%", "F1 at 100%"], zip(*columns, strict=True)),
    )
