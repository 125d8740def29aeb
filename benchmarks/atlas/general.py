"""Atlas and three peers on engineering and generated problems, with a large budget."""

from itertools import product

import problems
from benchmarks.atlas._peers import evaluated
from benchmarks.atlas._runs import (
    GENERAL,
    GROUPS,
    allowed,
    general_problem,
    group_means,
    label,
    mean,
    reported,
    run,
    seeds,
)
from benchmarks.harness import Runner, solve
from benchmarks.pages import table

PEERS = ("MLSL", "SLSQP", "CMA-ES")
PEER_SEEDS = 3

SECTION = """\
Peak ratio at 1,000 D evaluations. Atlas has {seeds} seeds, and the peers {fewer}.

{table}
"""


def ratio(method: str, name: str, seed: int) -> float:
    problem = general_problem(name, seed)
    if method in PEERS:
        return problems.peak_ratio(problem, evaluated(method, problem, seed))
    return problems.peak_ratio(problem, reported(solve(method, problem, seed)))


def report(runner: Runner) -> str:
    names, fewer = allowed(runner, GENERAL), seeds(runner, PEER_SEEDS)
    results = runner.run(ratio, product(["atlas"], names))
    results |= run(runner, ratio, product(PEERS, names), fewer)
    columns = [
        [label(name, GENERAL, f"`{name}`") for name in names] + [f"**{g}**" for g in GROUPS],
        [general_problem(name, 0).dimension for name in names] + [""] * len(GROUPS),
    ]
    for method in ("atlas", *PEERS):
        scores = {name: results[method, name] for name in names}
        totals = [f"**{total}**" for total in group_means(scores, GENERAL)]
        columns.append([*map(mean, scores.values()), *totals])
    return SECTION.format(
        seeds=len(runner.seeds),
        fewer=len(fewer),
        table=table(["Problem", "D", "Atlas", *PEERS], zip(*columns, strict=True)),
    )
