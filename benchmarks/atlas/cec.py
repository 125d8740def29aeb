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
    run,
    seeds,
    stages,
)
from benchmarks.compositions import quick_cec2013
from benchmarks.harness import SEEDS, Runner
from benchmarks.pages import table

SHARES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1.0)
EARLY = 0.1
"""Short runs end at this share of the budget, and no run ends before it."""
WITHIN = 1e-5

SECTION = """\
Peak ratio of `optima()`, averaged over the five accuracies, on {short} seeds at 1% and 10% and on
{long} at 100%. F1 is the static F1 of `optima(within=1e-5)`. A seed is one run, read at each share.

From 10% on, a run ends at the first reading at which its peak ratio and F1 are both 1, and that
reading stands for the later ones: {stopped} of the {runs} long runs ended so. Seed {whole} never
ends early, as a check: {lost} of its runs reached such a reading and had a lower score at 100%.

{table}
"""


def curve(algorithm: str, number: int, last: float, seed: int) -> dict[str, list[float]]:
    """The peak ratio and F1 at each of `SHARES` up to `last`, and the share at which it ended."""
    problem, shares = quick_cec2013(number), [share for share in SHARES if share <= last]
    counts = [round(share * problem.budget) for share in shares]
    ratios, f1 = [], []
    for share, optimizer in zip(shares, stages(algorithm, problem, seed, counts), strict=True):
        ratios.append(problems.peak_ratio(problem, reported(optimizer)))
        f1.append(problems.static_f1(problem, reported(optimizer, WITHIN)))
        if share >= EARLY and ratios[-1] == f1[-1] == 1 and seed != SEEDS[0]:
            break
    rest = [1.0] * (len(shares) - len(ratios))
    return {"ratio": ratios + rest, "f1": f1 + rest, "read": shares[: len(ratios)]}


def relapsed(result: dict[str, list[float]]) -> bool:
    """Whether ending this run early would have flattered it."""
    perfect = [ratio == f1 == 1 for ratio, f1 in zip(result["ratio"], result["f1"], strict=True)]
    return any(perfect[SHARES.index(EARLY) :]) and not perfect[-1]


def report(runner: Runner) -> str:
    numbers, more = allowed(runner, NUMBERS), seeds(runner, 10)[len(runner.seeds) :]
    short = run(runner, curve, product(["atlas"], numbers, [EARLY]), more)
    long = runner.run(curve, product(["atlas"], numbers, [1.0]))
    full = {number: long["atlas", number, 1.0] for number in numbers}
    both = {number: full[number] + short["atlas", number, EARLY] for number in numbers}
    readings = [(both, "ratio", 0.01), (both, "ratio", 0.1), (full, "ratio", 1), (full, "f1", 1)]
    columns = [[label(n, NUMBERS, f"F{n}") for n in numbers] + [f"**{g}**" for g in GROUPS]]
    for results, measure, share in readings:
        scores = {n: [each[measure][SHARES.index(share)] for each in results[n]] for n in numbers}
        totals = [f"**{total}**" for total in group_means(scores, NUMBERS)]
        columns.append([mean(row, 3) for row in scores.values()] + totals)
    return SECTION.format(
        short=len(runner.seeds) + len(more),
        long=len(runner.seeds),
        stopped=sum(each["read"][-1] < 1 for runs in full.values() for each in runs),
        runs=sum(map(len, full.values())),
        whole=SEEDS[0],
        lost=sum(relapsed(each) for runs in full.values() for each in runs),
        table=table(["Problem", "1%", "10%", "100%", "F1 at 100%"], zip(*columns, strict=True)),
    )
