"""How good the best value is where some parameters are integers or unordered choices."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

import asktell
from asktell.core.arrays import Floats
from benchmarks.atlas._choices import RECIPES, Mixed, with_choices
from benchmarks.atlas._runs import GROUPS, allowed, group_means, run, seeds
from benchmarks.atlas.bbob import FUNCTIONS, TARGETS
from benchmarks.harness import Runner
from benchmarks.pages import table

PER_DIMENSION = 100
SUITES = {
    "5-D": ("`bbob-mixint`, 5-D", FUNCTIONS, {"TPE": 2, "CMAwM": 5}),
    "10-D": ("`bbob-mixint`, 10-D", FUNCTIONS, {"CMAwM": 5}),
    "choices": ("Unordered choices", tuple(RECIPES), {"TPE": 2, "CMAwM": 5, "CatCMAwM": 5}),
}
"""The title, the problems, and each peer's count of seeds."""
POWERS = (0, -3, -1, -1, 0, -2, 0, -2, -2, -3, -2, -4, -1, 0, -1, 0, 1, 0, 1, -1, 0, 0, 1, -1)
"""Each function of bbob-mixint is BBOB's times 10 to this power, and so is its optimum."""
STEP = 0.2
"""The first step of CMA-ES, as a share of each range."""

SECTION = """\
The share of 51 targets, from 1e2 to 1e-8 above the optimum, that the best value reaches in 100 D
evaluations on one worker. `bbob-mixint` has 24 functions, in which four parameters in five are
integers; even seeds use instance 1 and odd seeds instance 2. The nine problems with unordered
choices have 4 to 9 parameters: each option adds a penalty and moves the bottom of a rotated
landscape in the others. Of those, `valley`, `catalogue` and `rugged` are held out.

TPE is Optuna's, with its defaults, and is slow, so it has fewer seeds and no run in 10-D. CMAwM is
CMA-ES with margin from `cmaes`, which takes a choice as an integer; CatCMAwM is its variant for
choices.

{table}
"""


def problem_of(suite: str, name: str | int, seed: int) -> Mixed:
    if isinstance(name, str):
        return with_choices(name, seed)
    import cocoex

    dimension, instance = int(suite.removesuffix("-D")), 1 + seed % 2
    chosen = f"dimensions: {dimension} function_indices: {name}"
    function = cocoex.Suite("bbob-mixint", f"instances: {instance}", chosen).get_problem(0)
    best = cocoex.BareProblem("bbob", name, dimension, instance).best_value()
    bounds = np.column_stack([function.lower_bounds, function.upper_bounds])
    integers = function.number_of_integer_variables
    return Mixed(function, bounds, 0, integers, best * 10.0 ** POWERS[name - 1])


def _ours(algorithm: str, problem: Mixed, budget: int, seed: int) -> Iterator[float]:
    optimizer = asktell.create(algorithm, problem.space, budget=budget, seed=seed)
    while len(batch := optimizer.ask(1)):
        yield (value := problem.function(batch.x[0]))
        optimizer.tell(batch.ids, [value])


def _tpe(problem: Mixed, seed: int) -> Iterator[float]:
    import optuna

    def suggest(trial: optuna.Trial, axis: int, low: float, high: float) -> float:
        if axis < problem.choices:
            return trial.suggest_categorical(f"x{axis}", range(int(high) + 1))
        if axis < problem.discrete:
            return trial.suggest_int(f"x{axis}", int(low), int(high))
        return trial.suggest_float(f"x{axis}", low, high)

    optuna.logging.set_verbosity(optuna.logging.WARNING)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    while True:
        trial = study.ask()
        x = [suggest(trial, axis, *bounds) for axis, bounds in enumerate(problem.bounds.tolist())]
        yield (value := problem.function(np.array(x, float)))
        study.tell(trial, value)


def _cma_with_margin(problem: Mixed, seed: int) -> Iterator[float]:
    """In the unit cube, and from a new random point whenever it ends."""
    from cmaes import CMAwM

    rng, low, spans = np.random.default_rng(seed), problem.bounds[:, 0], np.ptp(problem.bounds, 1)
    whole, cube = np.arange(len(low)) < problem.discrete, np.tile([0.0, 1.0], (len(low), 1))

    def value(unit: Floats) -> float:
        x = low + unit * spans
        return problem.function(np.where(whole, x.round(), x))

    while True:
        start, steps = rng.random(len(low)), whole / spans
        search = CMAwM(start, STEP, cube, steps, seed=int(rng.integers(2**31)))
        while not search.should_stop():
            asked = [search.ask() for _ in range(search.population_size)]
            yield from (values := [value(rounded) for rounded, _ in asked])
            search.tell([(raw, each) for (_, raw), each in zip(asked, values, strict=True)])


def _cat_cma_with_margin(problem: Mixed, seed: int) -> Iterator[float]:
    from cmaes import CatCMAwM

    rng, whole = np.random.default_rng(seed), problem.bounds[: problem.discrete].astype(int)
    spaces = {
        "c_space": (whole[: problem.choices, 1] + 1).tolist(),
        "z_space": [list(range(low, high + 1)) for low, high in whole[problem.choices :]] or None,
        "x_space": problem.bounds[problem.discrete :].tolist(),
    }
    while True:
        search = CatCMAwM(**spaces, seed=int(rng.integers(2**31)))
        while not search.should_stop():
            asked = [search.ask() for _ in range(search.population_size)]
            x = [np.r_[s.c.argmax(axis=1), [] if s.z is None else s.z, s.x] for s in asked]
            yield from (values := list(map(problem.function, x)))
            search.tell(list(zip(asked, values, strict=True)))


PEERS = {"TPE": _tpe, "CMAwM": _cma_with_margin, "CatCMAwM": _cat_cma_with_margin}


def share(method: str, suite: str, name: str | int, seed: int) -> float:
    """The share of the targets that are reached. A run ends at the last of them."""
    problem = problem_of(suite, name, seed)
    budget, gap = PER_DIMENSION * len(problem.bounds), np.inf
    values = (
        PEERS[method](problem, seed) if method in PEERS else _ours(method, problem, budget, seed)
    )
    for value in islice(values, budget):
        if (gap := min(gap, value - problem.best_value)) <= TARGETS[-1]:
            break
    return float((gap <= TARGETS).mean())


def report(runner: Runner) -> str:
    rows = []
    for suite, (title, names, peers) in SUITES.items():
        for method in ("atlas", *peers):
            on = seeds(runner, peers[method]) if method in peers else runner.seeds
            runs = run(
                runner, share, [(method, suite, name) for name in allowed(runner, names)], on
            )
            scores = {name: shares for (*_, name), shares in runs.items()}
            count, label = min(map(len, scores.values())), method if method in peers else "Atlas"
            rows.append([title, label, count, *group_means(scores, names)])
    return SECTION.format(table=table(["Problems", "Method", "Seeds", *GROUPS], rows))
