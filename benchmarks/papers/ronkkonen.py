"""Rönkkönen's Tables 5.2, 6.2, 6.7 and 6.8."""

from itertools import product
from typing import Any

import numpy as np

import asktell
import problems
from asktell.core.arrays import Floats
from benchmarks.harness import Runner, solve
from benchmarks.pages import spread, table
from benchmarks.papers import _ronkkonen_figures as thesis

ACCURACY = 1e-4
MARGIN = 0.1
"""A peak ratio farther than this from the thesis's is marked."""
SEARCHES = 200
SPEED_REPEATS = 2
MULTIPOPULATION_REPEATS = 6
CROWDING = ("crde", "decg")
HOLES = 5
"""Along each axis of Ripple."""

SECTION = """\
## Rönkkönen: differential evolution and gradient descent

Each seed is also a new instance of the problem. The thesis has 100 runs on instances that cannot
be rebuilt; its figure is in brackets, and a peak ratio of ours more than {margin} from it is bold.

In chapter 6's tables, `crde` and `decg` run with `mirror_first=False`. The thesis does not say when
it mirrors, so this was chosen to match his local peak ratios of exactly 0.25 and 0.625. The default
keeps more local optima and converges more slowly: `crde` then finds few of q2,100's optima.

### Table 6.2: finding every global optimum

The share of global optima that any evaluation came within 1e-4 of, in 250,000 D evaluations, on
{seeds} seeds. Settings are those of his Table 6.3; `rsgd` and `grgd` run {searches} searches.

This is a selection of 5 of his 16 problems that covers his three degrees of regularity. It has
Vincent, and the cosine, stretched cosine, 2-D and 5-D quadratic in one rugged variant each.
It leaves out their other variants, Shubert, and the 10-D quadratics, which include his hardest.

{global_optima}

A rotated problem here is searched in the upright box around the turned one, which is larger and
holds mirrored copies of optima. So a figure above his does not show a better method.

### Table 5.2: evaluations to find every global optimum

To within 1e-4 (Shubert: 1e-3) in at most 2000 generations, on {speed_seeds} seeds, or {many_seeds}
for `mcde` and `mmde`. Evaluations are those of the successful runs. A `degs` run ends where it
would restart. `dell` with sigma above 0 is his AJIT. The table has every row that he ran himself.
Of the nine that he quotes from other papers, it has only the last three, Zaharie's on Shubert.

{speeds}

`mcde` is slower and less reliable than Zaharie's. It follows the thesis's short account of her
method, not her paper. `dell` is slower than his on the camel back, and `degs` succeeds less often
there. He ran this table with an earlier DELL, in which a member could be its own donor.

### Table 6.7: keeping local optima

The share of optima that the final population of 100 holds to within 1e-4, after 150,000
evaluations, on {seeds} seeds. Here and in Table 6.8 the problems are not rotated: these methods do
not depend on the axes, and their bounds are then the walls at which his generator mirrors.

This is a selection of 3 of his 13 problems, each one on which all his methods hold the global
optima. It leaves out the stretched Ripple, on which his crowding methods often do not.

{local_optima}

### Table 6.8: with less global search

As above, over all optima. With PX = 0 a run ends once every member has converged. His two
stretched problems are left out. A hole of Rrip counts once a member is as low as its centre, since
his Table 6.6 gives the centres' values; `problems` lists each hole's deepest point.

{limited}
"""


class Finds:
    """The evaluations of a run that come within `accuracy` of the best value."""

    def __init__(self, problem: problems.Problem, accuracy: float) -> None:
        self._problem, self._accuracy = problem, accuracy
        self._points = np.empty((0, problem.dimension))
        self._read = 0

    def peak_ratio(self, optimizer: asktell.Optimizer) -> float:
        history, problem = optimizer.history, self._problem
        close = history.values[self._read :] <= problem.best_value + self._accuracy
        points = np.concatenate([self._points, history.x[self._read :][close]])
        _, distinct = np.unique(np.rint(points / problem.radius), axis=0, return_index=True)
        self._points, self._read = points[distinct], len(history)
        return problems.peak_ratio(problem, self._points, self._accuracy)


def global_ratio(name: str, method: str, seed: int) -> float:
    problem = problems.ronkkonen(name, seed)
    settings = thesis.GLOBAL_SETTINGS[name][thesis.GLOBAL_METHODS.index(method)]
    options: dict[str, Any] = dict(zip(("population", "scale", "radius"), settings, strict=False))
    if "radius" in options:
        options["radius"] /= float(np.ptp(problem.bounds[0]))
    if method in CROWDING:
        options["mirror_first"] = False
    finds = Finds(problem, ACCURACY)
    optimizer = solve(
        method,
        problem,
        seed,
        until=lambda so_far: finds.peak_ratio(so_far) == 1,
        every=25_000,
        **options or {"searches": SEARCHES},
    )
    return finds.peak_ratio(optimizer)


def evaluations(
    name: str, method: str, population: int, first: float, second: float, seed: int
) -> float:
    """How many it took to find every global optimum; infinite if the run did not.

    `first` and `second` are PX and sigma for `dell`, and F and CR for the others.
    """
    problem, accuracy = problems.ronkkonen(name, seed), 1e-3 if name == "shu" else ACCURACY
    options: dict[str, Any] = {"scale": first, "crossover_rate": second}
    if method == "dell":
        options = {"global_rate": first, "spread": second, "randomization": "additive-jitter"}
    options.update(population=population, budget=2000 * population)
    finds = Finds(problem, accuracy)

    def over(optimizer: asktell.Optimizer) -> bool:
        if method == "degs" and len(optimizer._state.memory):  # its archive: it has restarted
            return True
        generation = optimizer._state.number
        return generation % 50 == 0 and finds.peak_ratio(optimizer) == 1

    x = solve(method, problem, seed, until=over, every=0, **options).history.x
    return float(problems.evaluations_to_optima(problem, x, accuracy)[-1])


def held_ratios(name: str, variant: str, seed: int) -> dict[str, float]:
    """Of the final population. `variant` is a method and its settings, as "crde F=0.5"."""
    problem = problems.ronkkonen(name.replace("R", ""), seed)
    method, setting, *rule = variant.split()
    symbol, value = setting.split("=")
    options: dict[str, Any] = {{"F": "scale", "PX": "global_rate"}[symbol]: float(value)}
    if method in CROWDING:
        options.update(hill_valley=bool(rule), mirror_first=False)

    def at_rest(optimizer: asktell.Optimizer) -> bool:
        descent = optimizer._state.memory.descent
        unmoved = np.array_equal(optimizer._state.members.points, descent.origins)
        return unmoved and not descent.busy.any()

    until = at_rest if setting == "PX=0" else None
    optimizer = solve(method, problem, seed, budget=150_000, until=until, every=0, **options)
    x: Floats = optimizer.space.decode(optimizer._state.members.points)
    if name == "Rrip":
        return {"all": holes_held(problem, x)}
    return {
        "global": problems.peak_ratio(problem, x, ACCURACY),
        "local": problems.peak_ratio(problem, x, ACCURACY, which="local"),
        "all": problems.peak_ratio(problem, x, ACCURACY, which="all"),
    }


def holes_held(ripple: problems.Problem, x: Floats) -> float:
    """The share of Ripple's holes in which a point of `x` is as low as the hole's centre."""
    holes = np.floor(HOLES * x).clip(max=HOLES - 1)
    reached = ripple(x) <= ripple((holes + 0.5) / HOLES) + ACCURACY
    return len(np.unique(holes[reached], axis=0)) / HOLES**2


def beside(ours: list[float], published: float) -> str:
    differs = ours and abs(np.mean(ours) - published) > MARGIN + 1e-9
    text = spread(ours, 2)
    return f"{f'**{text}**' if differs else text} ({published:.2f})"


def global_table(runner: Runner) -> str:
    results = runner.run(global_ratio, product(thesis.GLOBAL_RATIOS, thesis.GLOBAL_METHODS))
    rows = [
        [
            f"`{method}`",
            *(beside(results[n, method], r[i]) for n, r in thesis.GLOBAL_RATIOS.items()),
        ]
        for i, method in enumerate(thesis.GLOBAL_METHODS)
    ]
    return table(["Method", *thesis.GLOBAL_RATIOS], rows)


def speed_table(runner: Runner) -> str:
    cases = [row[:5] for row in thesis.SPEEDS]
    multipopulation = [case for case in cases if case[1] in ("mcde", "mmde")]
    others = [case for case in cases if case not in multipopulation]
    results = runner.run(evaluations, others, SPEED_REPEATS)
    results |= runner.run(evaluations, multipopulation, MULTIPOPULATION_REPEATS)
    rows = []
    for name, method, *settings, published, rate in thesis.SPEEDS:
        runs = np.array(results[name, method, *settings])
        ours = f"{problems.success_rate(runs):.2f}" if len(runs) else "n/a"
        speed = f"{spread(runs[np.isfinite(runs)], 0)} ({published})"
        rows.append([name, f"`{method}`", *settings, speed, f"{ours} ({rate:.2f})"])
    settings_header = ["NP", "PX or F", "sigma or CR"]
    return table(["Problem", "Method", *settings_header, "Evaluations", "Success rate"], rows)


def local_table(runner: Runner) -> str:
    results = runner.run(held_ratios, product(thesis.LOCAL_RATIOS, thesis.LOCAL_METHODS))
    rows = []
    for name, kinds in thesis.LOCAL_RATIOS.items():
        for kind, published in kinds.items():
            ours = [[run[kind] for run in results[name, method]] for method in thesis.LOCAL_METHODS]
            rows.append([name, kind, *map(beside, ours, published)])
    return table(["Problem", "Optima", *thesis.LOCAL_METHODS], rows)


def limited_table(runner: Runner) -> str:
    results = runner.run(held_ratios, product(thesis.LIMITED_RATIOS, thesis.LIMITED_METHODS))
    rows = []
    for column, method in enumerate(thesis.LIMITED_METHODS):
        ours = [[run["all"] for run in results[name, method]] for name in thesis.LIMITED_RATIOS]
        published = [ratios[column] for ratios in thesis.LIMITED_RATIOS.values()]
        rows.append([method, *map(beside, ours, published)])
    return table(["Method", *thesis.LIMITED_RATIOS], rows)


def report(runner: Runner) -> str:
    return SECTION.format(
        margin=MARGIN,
        seeds=len(runner.seeds),
        speed_seeds=SPEED_REPEATS * len(runner.seeds),
        many_seeds=MULTIPOPULATION_REPEATS * len(runner.seeds),
        searches=SEARCHES,
        global_optima=global_table(runner),
        speeds=speed_table(runner),
        local_optima=local_table(runner),
        limited=limited_table(runner),
    )
