"""Whether `converged` entries are true optima, and whether entries repeat a basin.

It judges the lists that `dear`, `untidy` and `bbob` keep, and makes those runs that they lack.
After `--fresh` on one of those, this table needs it too.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from benchmarks.atlas import bbob, dear, untidy
from benchmarks.atlas._landscapes import Valleys
from benchmarks.atlas._runs import GENERAL, allowed, held_out, listed, run, seeds
from benchmarks.atlas._truth import judge
from benchmarks.harness import RESULTS, Case, Run, Runner, solve
from benchmarks.pages import table
from problems import UNTIDY, Problem

UNIMODAL = (1, 2, 5, 6, 10, 11, 12, 14)
SMOOTH = sorted((*UNIMODAL, 3, 8, 9, 15, 20, 21, 22))
CONDITIONS = (1e4, 1e6)
VALLEY_BUDGET = 20_000
VALLEY_SEEDS = 3

SECTION = """\
The lists are those of Atlas with its defaults in the first two tables, and those at 100 D on the
smooth BBOB functions ({smooth}).
The valleys are two 20-D problems, each of four rotated, skewed valleys, with condition numbers of
1e4 and 1e6, {budget:,} evaluations and {seeds} seeds.

An entry is true if each parameter is within 1e-3 of its range from the bottom of its basin. Where
no formula gives the bottom, L-BFGS-B descends to it in steps of at most 0.005 of the range, with
Nelder-Mead on the two kinked problems. An entry, converged or not, is a repeat if a better one has
the same bottom.

{table}
"""


def _counts(problem: Problem, optima: dict[str, Any], bottoms: Floats | None = None) -> list[int]:
    """How many entries there are, and how many repeat, are converged, and are so truly."""
    true, repeat = judge(problem, optima["x"], bottoms)
    converged = np.array(optima["converged"], bool)
    return [len(true), *(int(each.sum()) for each in (repeat, converged, converged & true))]


def _kept(name: str, search: Callable[..., Any], case: Case, seed: int) -> dict[str, Any]:
    other = Run(search, case, seed, RESULTS / "atlas" / name)
    if not other.file.exists():
        other.perform()
    return other.result()


def on_general(algorithm: str, name: str, per_dimension: int, workers: int, seed: int) -> list[int]:
    optima = _kept("dear", dear.search, (algorithm, name, per_dimension, workers), seed)
    return _counts(dear.problem_of(name, per_dimension, seed), optima)


def on_untidy(algorithm: str, name: str, per_dimension: int, workers: int, seed: int) -> list[int]:
    case = (algorithm, name, per_dimension, workers, "default")
    optima = _kept("untidy", untidy.search, case, seed)
    return _counts(untidy.problem_of(name, per_dimension), optima)


def on_bbob(
    algorithm: str, number: int, dimension: int, per_dimension: int, workers: int, seed: int
) -> list[int]:
    case = (algorithm, number, dimension, per_dimension, workers)
    optima = _kept("bbob", bbob.search, case, seed)
    problem = bbob.problem_of(number, dimension, per_dimension, seed)
    bottoms = problem.optima.repeat(len(optima["x"]), axis=0) if number in UNIMODAL else None
    return _counts(problem, optima, bottoms)


def on_valleys(algorithm: str, condition: float, seed: int) -> list[int]:
    valleys = Valleys(condition, seed)
    problem = valleys.problem(VALLEY_BUDGET)
    optima = listed(solve(algorithm, problem, seed))
    return _counts(problem, optima, valleys.bottoms(problem.rows(optima["x"])))


def _row(title: str, runs: list[list[int]]) -> list[object]:
    entries, repeats, converged, true = np.reshape(runs, (-1, 4)).sum(axis=0).astype(int)
    pairs = ((repeats, entries), (true, converged))
    repeated, truly = (f"{part / whole:.1%}" if whole else "n/a" for part, whole in pairs)
    return [title, f"{entries:,}", repeated, f"{converged:,}", truly]


def report(runner: Runner) -> str:
    general = [("atlas", n, *each) for n in allowed(runner, GENERAL) for each in dear.SETTINGS]
    lopsided = product(["atlas"], allowed(runner, UNTIDY), untidy.BUDGETS, untidy.WORKERS)
    numbers = [number for number in allowed(runner, bbob.FUNCTIONS) if number in SMOOTH]
    smooth = product(["atlas"], numbers, bbob.DIMENSIONS, [100], [1, 8])
    fewer = seeds(runner, VALLEY_SEEDS)
    parts = {
        "Engineering and generated": runner.run(on_general, general),
        "Untidy": runner.run(on_untidy, lopsided),
        "BBOB": runner.run(on_bbob, smooth),
        "Valleys": run(runner, on_valleys, product(["atlas"], CONDITIONS), fewer),
    }
    rows = [
        _row(title, [r for runs in part.values() for r in runs]) for title, part in parts.items()
    ]
    runs = [(case[1], r) for part in parts.values() for case, each in part.items() for r in each]
    unseen = {*held_out(GENERAL), *held_out(UNTIDY), *held_out(bbob.FUNCTIONS)}
    rows.append(_row("**All**", [counts for _, counts in runs]))
    rows.append(_row("**Held out**", [counts for name, counts in runs if name in unseen]))
    return SECTION.format(
        smooth=", ".join(f"f{number}" for number in SMOOTH),
        budget=VALLEY_BUDGET,
        seeds=len(fewer),
        table=table(["Problems", "Entries", "Repeats", "Converged", "True, of those"], rows),
    )
