"""What each part of Atlas is worth."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

import asktell
import problems
from benchmarks.atlas import bbob, fits
from benchmarks.atlas._residuals import Fit
from benchmarks.atlas._runs import (
    cec_problem,
    general_problem,
    groups,
    reported,
    run,
    seed_means,
    seeds,
)
from benchmarks.harness import Runner
from benchmarks.pages import table

SUITES = {
    "Dear": ("coating", "reactors", "filter", "decay", "SRshu", "SRvin", "q5,100"),
    "Shuffled": ("filter", "decay", "reactors"),
    "BBOB": groups(bbob.FUNCTIONS)["Tuning"],
    "Untidy": groups(problems.UNTIDY)["Tuning"],
    "Open-ended": groups(problems.UNTIDY)["Tuning"],
    "Lattices": (6, 7, 8, 10, "Svin", "Sshu"),
    "Fits": [name for name in fits.GROUPS["Tuning"] if name not in ("column", "network")],
    "Turned": ("Rshu", "Rvin", "ScL10"),
    "Rugged": (17, 19),
    "Funnels": (15,),
}
SHARES = {"Lattices": 0.01, "Rugged": 0.1, "Funnels": 1.0}
"""Of a CEC problem's budget."""
ROWS = (
    ("hypotheses", "Dear", 10),
    ("early stops", "Dear", 60),
    ("model tests", "Dear", 60),
    ("model tests", "Untidy", 100),
    ("endgame", "Untidy", 20),
    ("polynomial", "BBOB", 10),
    ("learned symmetries", "Shuffled", 20),
    ("learned symmetries", "Lattices", 8),
    ("crossover", "Lattices", 8),
    ("predicted", "Fits", 10),
    ("difference", "Turned", 10),
    ("difference", "Rugged", 20),
    ("polish", "Open-ended", 20),
    ("repelled", "Rugged", 20),
    ("hopping", "Funnels", 8),
)
"""A part, a suite that it is there for, and the seeds: a small gain takes many to show."""

SECTION = """\
The change in peak ratio when one part is left out, on a suite that the part is there for, with its
standard error over the seeds. Untidy and Open-ended count local optima too.

- Dear: seven general problems at 100 D evaluations.
- Shuffled: three of those at 300 D, with their parameters in a random order.
- Untidy: four untidy problems at 60 D. Open-ended: the same for 200 D, with no `budget` given.
- BBOB: the share of targets reached on its 16 tuning functions in 3-D, at 20 D.
- Lattices: CEC F6, F7, F8 and F10 at 1% of the budget, and stretched Vincent and Shubert at 2,000.
- Fits: every tuning problem of up to 8 parameters, through its residuals at 30 D.
- Turned: Rönkkönen's `Rshu`, `Rvin` and `ScL10` at 2,000.
- Rugged: CEC F17 and F19 at 10%. Funnels: F15 at its whole budget.

{table}
"""


def _shuffled(problem: problems.Problem, seed: int) -> problems.Problem:
    """With its parameters in a random order, so that no common symmetry holds."""
    order = np.random.default_rng(seed).permutation(problem.dimension)
    return replace(
        problem,
        function=lambda x: problem.function(x[:, order.argsort()]),
        bounds=[problem.bounds[axis] for axis in order],
        optima=problem.optima[:, order],
    )


def _problem(suite: str, name: int | str, seed: int) -> problems.Problem:
    if suite == "BBOB":
        return bbob.problem_of(int(name), 3, 20, seed)
    if suite == "Fits":
        return fits.problem_of(str(name), 30)
    if isinstance(name, int):
        return cec_problem(name, SHARES[suite])
    if suite in ("Lattices", "Turned"):
        return replace(problems.ronkkonen(name, seed), budget=2000)
    if suite == "Shuffled":
        problem, each = _shuffled(general_problem(name, seed), seed), 300
    elif suite in ("Untidy", "Open-ended"):
        problem, each = problems.untidy(name), 60 if suite == "Untidy" else 200
    else:
        problem, each = general_problem(name, seed), 100
    return replace(problem, budget=each * problem.dimension)


def variant(algorithm: str, part: str, suite: str, name: int | str, seed: int) -> float:
    problem = _problem(suite, name, seed)
    cls = type("Variant", (asktell.ALGORITHMS[algorithm],), {"without": frozenset([part])})
    options: dict[str, Any] = {"loss": problem.loss} if isinstance(problem, Fit) else {}
    if suite != "Open-ended":
        options["budget"] = problem.budget
    optimizer = cls(problem.bounds, seed=seed, maximize=problem.maximize, **options)
    while optimizer.evaluations < problem.budget and not optimizer.done:
        batch = optimizer.ask()
        if isinstance(problem, Fit):
            optimizer.tell(batch.ids, residuals=problem.residuals(batch.x))
        else:
            optimizer.tell(batch.ids, problem(batch.x))
    if suite == "BBOB":
        return bbob.reached(problem, optimizer.history.values)
    local = suite in ("Untidy", "Open-ended")
    return problems.peak_ratio(problem, reported(optimizer), which="all" if local else "global")


def report(runner: Runner) -> str:
    rows = []
    for part, suite, count in ROWS:
        names, variants = SUITES[suite], ("nothing", part)
        results = run(
            runner, variant, product(["atlas"], variants, [suite], names), seeds(runner, count)
        )
        whole, less = (seed_means(results["atlas", v, suite, n] for n in names) for v in variants)
        if len(changes := [a - b for a, b in zip(less, whole, strict=False)]) > 1:
            error = np.std(changes, ddof=1) / len(changes) ** 0.5
            cells = f"{np.mean(whole):.3f}", f"{np.mean(changes):+.3f} ± {error:.3f}"
            rows.append([part, suite, len(changes), *cells])
    header = ["Without", "Suite", "Seeds", "Atlas, whole", "Change"]
    return SECTION.format(table=table(header, rows))
