"""How good the best entry is under noise, and how true its value and uncertainty are."""

from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np

from asktell.core.arrays import Floats
from benchmarks.atlas._clock import on_workers
from benchmarks.atlas._landscapes import DEVIATION, NOISY, with_noise
from benchmarks.atlas._runs import mean, reported, run, seeds
from benchmarks.harness import Runner
from benchmarks.pages import table
from problems import Problem

SEEDS = {"atlas": 10, "PyBADS": 3}
NEAR = 0.5
"""How far an entry may be from one of Himmelblau's minima, which are 3.9 or more apart."""

SECTION = """\
Normal noise of deviation 1 is added to functions that rise by hundreds, and a run has 100 D
evaluations. Atlas has `noisy=True` and {atlas} seeds; PyBADS is told of the noise too, and has
{PyBADS}. The gap is the median of how far the true value at `optima()[0]` lies above the minimum.
The bias is the mean of its `value` less the true value. A run is covered if the true value lies
within two `uncertainty` of `value`. The mean of the biases is that of their sizes.

{table}

On {four} of {runs} runs, Atlas listed each of Himmelblau's four minima to within {near}, and
nothing else.
"""


def once_each(problem: Problem, x: Floats) -> bool:
    near = np.linalg.norm(x[:, None] - problem.optima, axis=2) <= NEAR
    return len(x) == len(problem.optima) and bool(near.any(axis=0).all())


def _pybads(problem: Problem, seed: int) -> tuple[Floats, float, float]:
    from pybads import BADS

    low, high = np.transpose(problem.bounds)
    start = np.random.default_rng(seed).uniform(low, high)
    options = {"uncertainty_handling": True, "max_fun_evals": problem.budget}
    options |= {"random_seed": seed, "display": "off"}
    search = BADS(
        lambda x: float(problem(np.ravel(x))), start, low, high, low, high, options=options
    )
    result = search.optimize()
    return np.reshape(result["x"], (1, -1)), float(result["fval"]), float(result["fsd"])


def estimate(method: str, name: str, seed: int) -> dict[str, Any]:
    problem = NOISY[name]
    seen = replace(problem, function=with_noise(problem, seed))
    if method == "PyBADS":
        x, value, uncertainty = _pybads(seen, seed)
    else:
        optimizer = on_workers(method, seen, 1, seed, noisy=True)
        x, best = reported(optimizer), optimizer.optima()[0]
        value, uncertainty = best.value, getattr(best, "uncertainty", None)
    truth = float(problem(x[0]))
    return {
        "gap": (truth - problem.best_value) / DEVIATION,
        "bias": (value - truth) / DEVIATION,
        "covered": uncertainty is not None and bool(abs(value - truth) <= 2 * uncertainty),
        "once each": once_each(problem, x),
    }


def _figures(runs: list[dict[str, Any]]) -> list[float]:
    gaps, biases, covered = ([each[key] for each in runs] for key in ("gap", "bias", "covered"))
    return [np.median(gaps), np.mean(biases), np.mean(covered)]


def report(runner: Runner) -> str:
    results, rows, totals = {}, [], []
    for method, count in SEEDS.items():
        results |= run(runner, estimate, product([method], NOISY), seeds(runner, count))
        title = "Atlas" if method == "atlas" else method
        figures = {name: _figures(results[method, name]) for name in NOISY if results[method, name]}
        for name, each in figures.items():
            rows.append([f"{name} {NOISY[name].dimension}-D", title, *(f"{v:.2f}" for v in each)])
        sizes = np.abs(np.reshape(list(figures.values()), (-1, 3))).T
        totals.append(["**Mean**", title, *(f"**{mean(column)}**" for column in sizes)])
    himmelblau = results["atlas", "Himmelblau"]
    return SECTION.format(
        **{method: len(seeds(runner, count)) for method, count in SEEDS.items()},
        table=table(["Problem", "Method", "Gap", "Bias", "Covered"], rows + totals),
        four=sum(each["once each"] for each in himmelblau),
        runs=len(himmelblau),
        near=NEAR,
    )
