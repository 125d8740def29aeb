"""Problems whose optima do not tie, whose best value is not 0, and whose bounds are lopsided."""

from dataclasses import replace
from itertools import product
from typing import Any

import problems
from benchmarks.atlas._clock import on_workers
from benchmarks.atlas._peers import evaluated
from benchmarks.atlas._runs import GROUPS, MARGIN, allowed, group_means, interest_in_all, listed
from benchmarks.harness import Runner
from benchmarks.pages import table
from problems import UNTIDY, Problem

BUDGETS = (30, 100)
WORKERS = (1, 8)
PEERS = ("SLSQP", "MLSL")
VARIANTS = {"default": "Atlas", "interest": "Atlas with `interest`"}

SECTION = """\
Mean share of all listed optima, global and local, on the {count}
[untidy problems](problems.md#untidy-problems), on {seeds} seeds. Atlas has its default options,
except in the rows that give it an `interest` of {margin} times the gap in value between the best
and the worst listed optimum, which a user would have to guess.

{table}
"""


def problem_of(name: str, per_dimension: int) -> Problem:
    problem = problems.untidy(name)
    return replace(problem, budget=per_dimension * problem.dimension)


def search(
    algorithm: str, name: str, per_dimension: int, workers: int, variant: str, seed: int
) -> dict[str, Any]:
    problem = problem_of(name, per_dimension)
    options = {"interest": interest_in_all(problem)} if variant == "interest" else {}
    optima = listed(on_workers(algorithm, problem, workers, seed, **options))
    return {"ratio": problems.peak_ratio(problem, optima["x"], which="all"), **optima}


def peer_ratio(peer: str, name: str, per_dimension: int, seed: int) -> float:
    problem = problem_of(name, per_dimension)
    return problems.peak_ratio(problem, evaluated(peer, problem, seed), which="all")


def report(runner: Runner) -> str:
    names, rows = allowed(runner, UNTIDY), []
    ours = runner.run(search, product(["atlas"], names, BUDGETS, WORKERS, VARIANTS))
    theirs = runner.run(peer_ratio, product(PEERS, names, BUDGETS))
    for budget in BUDGETS:
        for variant, workers in product(VARIANTS, WORKERS):
            runs = {name: ours["atlas", name, budget, workers, variant] for name in names}
            scores = {name: [each["ratio"] for each in runs[name]] for name in names}
            rows.append([f"{budget} D", VARIANTS[variant], workers, *group_means(scores, UNTIDY)])
        for peer in PEERS:
            scores = {name: theirs[peer, name, budget] for name in names}
            rows.append([f"{budget} D", peer, 1, *group_means(scores, UNTIDY)])
    return SECTION.format(
        count=len(UNTIDY),
        seeds=len(runner.seeds),
        margin=MARGIN,
        table=table(["Evaluations", "Method", "Workers", *GROUPS], rows),
    )
