"""Atlas, three peers and our other algorithms on engineering and generated problems."""

from itertools import product

import numpy as np

import asktell
import problems
from benchmarks.atlas._peers import PEERS, evaluated
from benchmarks.atlas._runs import GENERAL, general_problem, mean, reported, run, seed_means, seeds
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table

SECTION = """\
Peak ratio, averaged over the five accuracies, at 1,000 evaluations for each dimension. Atlas and
the peers have {seeds} seeds, and our other algorithms {fewer}, with their defaults. A seed is also
a new instance of a generated problem. Ours are scored on `optima()`, and the peers on every point
that they evaluate. The last column is the best of our other algorithms on each problem.

The peers are NLopt's MLSL with BOBYQA, SciPy's SLSQP from random starts, and `cmaes` restarted
with its default population and a step of 0.2 of the range. They search the unit cube, and end a
search when values change by under 1e-8 (`cmaes`: 1e-7).

{table}

The mean of each of our other algorithms: {others}.
"""


def ratio(method: str, name: str, seed: int) -> float:
    problem = general_problem(name, seed)
    if method in PEERS:
        return problems.peak_ratio(problem, evaluated(method, problem, seed))
    return problems.peak_ratio(problem, reported(solve(method, problem, seed)))


def report(runner: Runner) -> str:
    main, others = ["atlas", *PEERS], sorted(set(asktell.ALGORITHMS) - {"atlas"})
    results = runner.run(ratio, product(main, GENERAL))
    results |= run(runner, ratio, product(others, GENERAL), seeds(runner, 3))
    means = {m: seed_means(results[m, name] for name in GENERAL) for m in main + others}
    others.sort(key=lambda method: -np.mean(means[method] or 0))
    rows = []
    for name in GENERAL:
        best = max(others, key=lambda method: np.mean(results[method, name] or 0))
        score = results[best, name]
        cells = [mean(results[method, name]) for method in main]
        cells.append(f"{mean(score)} `{best}`" if any(score) else mean(score))
        rows.append([f"`{name}`", general_problem(name, 0).dimension, *cells])
    totals = [f"**{spread(means[method])}**" for method in main]
    rows.append(["**Mean**", "", *totals, f"**{spread(means[others[0]])}** `{others[0]}`"])
    return SECTION.format(
        seeds=len(runner.seeds),
        fewer=len(seeds(runner, 3)),
        table=table(["Problem", "D", "Atlas", *PEERS, "Best other"], rows),
        others=", ".join(f"`{method}` {mean(means[method])}" for method in others),
    )
