"""What each part of Atlas is worth."""

from dataclasses import replace
from itertools import product

import problems
from benchmarks.atlas._parts import PARTS
from benchmarks.atlas._runs import (
    GENERAL,
    NUMBERS,
    cec_problem,
    general_problem,
    reported,
    run,
    seed_means,
    seeds,
)
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table

SECTION = """\
Mean peak ratio on CEC 2013 at 1% of the budget ({cec} seeds), on the engineering and generated
problems ({general} seeds), and on the rugged F15 and F17 at a quarter of the budget ({general}
seeds). Separable is Vincent and Shubert in 2-D, stretched so that they have no symmetry, at 2,000
evaluations ({separable} seeds). A change is against the first row, seed by seed.

{table}
"""


RUGGED = ("F15", "F17")
SEPARABLE = ("Svin", "Sshu")


def _problem(name: int | str, seed: int) -> problems.Problem:
    if name in SEPARABLE:
        return replace(problems.ronkkonen(str(name), seed), budget=2000)
    if isinstance(name, int):
        return cec_problem(name, 0.01)
    return cec_problem(int(name[1:]), 0.25) if name in RUGGED else general_problem(name, seed)


def variant(algorithm: str, label: str, name: int | str, seed: int) -> float:
    problem = _problem(name, seed)
    with PARTS[label]():
        return problems.peak_ratio(problem, reported(solve(algorithm, problem, seed)))


def report(runner: Runner) -> str:
    columns = [list(PARTS)]
    for names, count in ((NUMBERS, 3), (GENERAL, 2), (RUGGED, 2), (SEPARABLE, 5)):
        results = run(runner, variant, product(["atlas"], PARTS, names), seeds(runner, count))
        means = [seed_means(results["atlas", label, name] for name in names) for label in PARTS]
        changes = ([a - b for a, b in zip(row, means[0], strict=False)] for row in means[1:])
        columns += [list(map(spread, means)), ["", *map(spread, changes)]]
    header = ["Variant", "CEC at 1%", "Change", "General", "Change", "Rugged", "Change"]
    header += ["Separable", "Change"]
    return SECTION.format(
        cec=len(seeds(runner, 3)),
        separable=len(runner.seeds),
        general=len(seeds(runner, 2)),
        table=table(header, zip(*columns, strict=True)),
    )
