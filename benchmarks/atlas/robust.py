"""Atlas on problems that are scaled, rounded, noisy, failing, bounded, large or begun."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

import asktell
import problems
from asktell.core.arrays import Floats
from benchmarks.atlas._runs import general_problem, mean, reported, seed_means
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table
from problems import Problem, generator

NAMES = ("coating", "reactors", "SRhim", "arm")
NOISE = 1e-3
LARGE = 50


@dataclass(frozen=True)
class Condition:
    values: float = 1.0
    parameters: float = 1.0
    rounded: bool = False
    noisy: bool = False
    failing: bool = False
    tight: bool = False
    share: float = 1.0
    warm: bool = False


CONDITIONS = {
    "Plain": Condition(),
    "Values times 1e-18": Condition(values=1e-18),
    "Values times 1e18": Condition(values=1e18),
    "Parameters times 1e-18": Condition(parameters=1e-18),
    "Parameters times 1e18": Condition(parameters=1e18),
    "Six digits": Condition(rounded=True),
    "Noise": Condition(noisy=True),
    "A third failing": Condition(failing=True),
    "Optima on bounds": Condition(tight=True),
    "A tenth of the budget": Condition(share=0.1),
    "The same, warm": Condition(share=0.1, warm=True),
}

SECTION = """\
Peak ratio of `optima()` on the true function, averaged over the five accuracies, at 1,000
evaluations for each dimension on {seeds} seeds. In brackets is the number of entries for each
global optimum that are within 0.1 of the best value: above 1, there are repeats.

- Six digits: 1 is added to each value before it is rounded, so that digits are lost at an optimum.
- Noise: normal, with a deviation of {noise}, which hides the two finest accuracies.
- A third failing: the third of the box that is farthest from the optima.
- Optima on bounds: the box shrinks until each face touches an optimum.
- Warm: `add` is first given the points of another seed's run of a tenth of the budget.

{table}

In {large} dimensions, on four rotated ellipsoidal wells, the peak ratio is {wells}.
"""


def disturbed(problem: Problem, condition: Condition, seed: int) -> Problem:
    """The problem as the optimiser sees it."""
    rng, bounds = np.random.default_rng(seed), np.array(problem.bounds)
    if condition.tight:
        bounds = np.column_stack([problem.global_optima.min(0), problem.global_optima.max(0)])

    def remoteness(x: Floats) -> Floats:
        x = problem.fold(x) if problem.fold else x
        return np.linalg.norm(x[:, None] - problem.global_optima, axis=2).min(axis=1)

    reach = np.quantile(remoteness(rng.uniform(*bounds.T, (3000, len(bounds)))), 2 / 3)

    def function(scaled: Floats) -> Floats:
        x = scaled / condition.parameters
        values = problem(x) * condition.values
        if condition.rounded:
            values = np.array([float(f"{1 + value - problem.best_value:.5e}") for value in values])
        if condition.noisy:
            values = values + rng.normal(0, NOISE, len(x))
        return np.where(remoteness(x) > reach, np.nan, values) if condition.failing else values

    return replace(
        problem,
        function=function,
        bounds=[(low, high) for low, high in (bounds * condition.parameters).tolist()],
        budget=round(condition.share * problem.budget),
    )


def coping(algorithm: str, label: str, name: str, seed: int) -> tuple[float, float]:
    """The peak ratio, and the good entries for each global optimum."""
    problem, condition = general_problem(name, seed), CONDITIONS[label]
    seen = disturbed(problem, condition, seed)
    optimizer = asktell.create(algorithm, seen.bounds, budget=seen.budget, seed=seed)
    if condition.warm:
        earlier = solve(algorithm, seen, seed + 10_000).history
        optimizer.add(earlier.x, earlier.values)
    while not optimizer.done:
        batch = optimizer.ask()
        optimizer.tell(batch.ids, seen(batch.x))
    x = reported(optimizer) / condition.parameters
    good = x[problem(x) <= problem.best_value + max(problems.ACCURACIES)]
    if problem.fold:  # a mirror image is a basin of its own, not a repeat
        good = good[np.linalg.norm(problem.fold(good) - good, axis=1) < problem.radius]
    return problems.peak_ratio(problem, x), len(good) / len(problem.global_optima)


def large(algorithm: str, seed: int) -> float:
    problem = generator.quadratic(LARGE, 4, widths=(0.2, 0.6), seed=seed)
    optimizer = solve(algorithm, problem, seed, budget=1000 * LARGE)
    return problems.peak_ratio(problem, reported(optimizer))


def report(runner: Runner) -> str:
    results = runner.run(coping, product(["atlas"], CONDITIONS, NAMES))
    rows = []
    for label in CONDITIONS:
        runs = [np.reshape(results["atlas", label, name], (-1, 2)).T for name in NAMES]
        cells = [f"{mean(ratios)} ({mean(entries, 1)})" for ratios, entries in runs]
        rows.append([label, *cells, spread(seed_means(ratios for ratios, _ in runs), 2)])
    return SECTION.format(
        seeds=len(runner.seeds),
        noise=NOISE,
        table=table(["Condition", *(f"`{name}`" for name in NAMES), "Mean"], rows),
        large=LARGE,
        wells=spread(runner.run(large, [("atlas",)])[("atlas",)], 2),
    )
