"""What Atlas loses with many evaluations in flight. It needs the runs of the table `cec`."""

from itertools import product

import numpy as np

import asktell
import problems
from benchmarks.atlas import cec
from benchmarks.atlas._runs import NUMBERS, borrow, cec_problem, reported, seed_means
from benchmarks.harness import Runner
from benchmarks.pages import spread, table

IN_FLIGHT = (16, 128)
SHARE = 0.1
CHECKS = 20

SECTION = """\
Mean peak ratio on CEC 2013 at 10% of the budget, on {seeds} seeds. One evaluation in flight, chosen
at random, finishes, and one more is asked for. A run ends early once it reports every optimum. The
loss is against the same seeds of the table above, where each batch is told whole.

{table}
"""


def crowded(algorithm: str, number: int, workers: int, seed: int) -> float:
    problem, rng = cec_problem(number, SHARE), np.random.default_rng(seed)
    optimizer = asktell.create(
        algorithm, problem.bounds, budget=problem.budget, seed=seed, maximize=problem.maximize
    )
    flying, waiting, values = [], {}, {}
    for told in range(1, problem.budget + 1):
        batch = optimizer.ask(workers - len(flying))
        flying += batch.ids.tolist()
        waiting.update(zip(batch.ids.tolist(), batch.x, strict=True))
        if not flying:
            break
        finished = flying.pop(rng.integers(len(flying)))
        if finished in waiting:  # the problems are far quicker by the batch
            values.update(zip(waiting, problem(list(waiting.values())), strict=True))
            waiting.clear()
        optimizer.tell(finished, values.pop(finished))
        due = told % (problem.budget // CHECKS) == 0
        if due and problems.peak_ratio(problem, reported(optimizer)) == 1:
            break
    return problems.peak_ratio(problem, reported(optimizer))


def report(runner: Runner) -> str:
    results = runner.run(crowded, product(["atlas"], NUMBERS, IN_FLIGHT))
    curves = borrow(runner, "cec", cec.curve, [("atlas", number, 1.0) for number in NUMBERS])
    place = cec.SHARES.index(SHARE)
    alone = seed_means([each["ratio"][place] for each in runs] for runs in curves.values())
    rows = [["One batch", spread(alone), ""]]
    for workers in IN_FLIGHT:
        ratios = seed_means(results["atlas", number, workers] for number in NUMBERS)
        losses = [a - b for a, b in zip(alone, ratios, strict=False)]
        rows.append([str(workers), spread(ratios), spread(losses)])
    return SECTION.format(
        seeds=len(runner.seeds), table=table(["In flight", "Peak ratio", "Loss"], rows)
    )
