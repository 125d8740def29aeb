"""Studies that run to their budget and are resumed with twice that, and what they then find."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import asktell
import problems
from asktell.core.arrays import Floats
from benchmarks.atlas import fits
from benchmarks.atlas._choices import RECIPES, with_choices
from benchmarks.atlas._clock import spend
from benchmarks.atlas._landscapes import NOISY
from benchmarks.atlas._residuals import Fit
from benchmarks.atlas._runs import MARGIN, held_out
from benchmarks.compositions import quick_cec2013
from problems import ENGINEERING, FITS, UNTIDY, Problem
from problems.generator.wells import quadratic

BUDGETS = 60, 800
DOUBLINGS = 3
"""The most times that one study is resumed."""
NOISY_SHARE = 0.15
NOISE = 0.01
"""Its deviation, as a share of the depth from a random sample's lower quartile to the best."""
LEVEL = 1e-4
"""Values tie within this share of that depth, or within two deviations of the noise."""
PROBES = 40
"""Of the hill-valley test on the true function."""

WELLS = (
    *((1, 2, 1), (2, 1, 5), (2, 12, 0), (3, 5, 5), (3, 30, 0), (4, 1, 8)),
    *((5, 2, 0), (6, 1, 0), (6, 3, 3), (8, 6, 0), (10, 1, 3), (10, 1, 0)),
)
"""The dimension, and the counts of global and local minima."""
COMMON = ("Sbra", "Sshcb", "Sur3", "Sdeb1", "Sshe", "Sur1", "Surw", "Sras", "Sur4")
FAMILIES: dict[str, tuple[Any, ...]] = {
    "engineering": ENGINEERING[:8],  # the rest have over 10 parameters
    "residuals": ENGINEERING[:7],
    "fit": FITS,
    "untidy": UNTIDY,
    "cec": (*range(1, 8), 10, 12, 11, 14, 15),
    "common": COMMON,
    "wells": WELLS,
    "plain": tuple(NOISY),
    "choices": tuple(RECIPES),
}
PROBLEMS = {
    f"{family} {'-'.join(map(str, np.atleast_1d(member)))}": (family, member)
    for family, members in FAMILIES.items()
    for member in members
}
HELD_OUT = [name for name, (f, member) in PROBLEMS.items() if member in held_out(FAMILIES[f])]
TUNING = [name for name in PROBLEMS if name not in HELD_OUT]


def _problem(name: str, seed: int) -> tuple[Problem, list[Any], Floats]:
    """The problem, its space, and the values of its known optima."""
    family, member = PROBLEMS[name]
    if family == "choices":
        mixed = with_choices(member, seed)
        problem = Problem(
            name=name,
            function=lambda x: np.array([mixed.function(row) for row in x]),
            bounds=mixed.bounds.tolist(),
            maximize=False,
            optima=np.empty((0, len(mixed.bounds))),
            radius=0.0,
            budget=0,
        )
        return problem, mixed.space, np.array([mixed.best_value])
    problem = {
        "engineering": lambda: problems.engineering(member),
        "residuals": lambda: fits.problem_of(member, 0),
        "fit": lambda: fits.problem_of(member, 0),
        "untidy": lambda: problems.untidy(member),
        "cec": lambda: quick_cec2013(member),
        "common": lambda: problems.ronkkonen(member, seed),
        "wells": lambda: quadratic(*member, widths=(0.1, 0.4), separation=0.05, seed=seed),
        "plain": lambda: NOISY[member],
    }[family]()
    return problem, problem.bounds, problem.optimum_values


@dataclass(frozen=True)
class Trial:
    """A problem with the settings that a seed draws for it, and the truth about its optima."""

    problem: Problem
    space: list[Any]
    seed: int
    workers: int
    budgets: list[int]
    interest: float
    noise: float
    level: float
    sought: Floats | None
    """The costs of all optima of interest, lowest first, if those are known."""

    @staticmethod
    def draw(name: str, seed: int) -> "Trial":
        problem, space, values = _problem(name, seed)
        rng = np.random.default_rng([seed, 4, *name.encode()])
        sign = -1 if problem.maximize else 1
        known = np.sort(sign * values)
        sample = rng.uniform(*np.transpose(problem.bounds), (200, problem.dimension))
        depth = float(np.nanquantile(sign * problem(sample), 0.25) - known[0])
        first = round(BUDGETS[0] * (BUDGETS[1] / BUDGETS[0]) ** rng.random())
        budgets = [first << n for n in range(DOUBLINGS + 1) if first << n <= 2 * BUDGETS[1]]
        workers = int(rng.choice([1, 8]))
        noisy = rng.random() < NOISY_SHARE and not isinstance(problem, Fit)
        noise = NOISE * depth * noisy
        level = max(LEVEL * depth, 2 * noise)
        has_local = known[-1] - known[0] > LEVEL * depth
        widest = MARGIN * (known[-1] - known[0]) if has_local else 0.3 * depth
        interest = float(rng.uniform(0, widest) * rng.integers(2))
        sought = known[known <= known[0] + interest + level] if has_local or not interest else None
        return Trial(problem, space, seed, workers, budgets, interest, noise, level, sought)

    def stages(self, algorithm: str) -> Iterator[asktell.Optimizer]:
        """One study, as it stands at the end of each of `budgets`."""
        problem, rng = self.problem, np.random.default_rng([self.seed, 2])
        options: dict[str, Any] = {"loss": problem.loss} if isinstance(problem, Fit) else {}
        options |= {"maximize": problem.maximize, "noisy": self.noise > 0, "seed": self.seed}
        study = asktell.create(algorithm, self.space, interest=self.interest, **options)
        if self.noise:
            problem = replace(
                problem, function=lambda x: self.problem(x) + rng.normal(0, self.noise, len(x))
            )
        for budget in self.budgets:
            study.budget = budget
            yield spend(study, problem, self.workers, rng)

    def of_interest(self, study: asktell.Optimizer) -> Floats:
        """(k, D) the listed optima whose true values are of interest, the best first."""
        x = self.problem.rows([optimum.x for optimum in study.optima()])
        costs = self._costs(x)
        order = np.argsort(costs, kind="stable")
        return x[order[costs[order] <= costs.min() + self.interest + self.level]]

    def has_new(self, before: Floats, after: Floats) -> bool:
        return not all(self._is_among(point, before) for point in after)

    def has_better(self, before: Floats, after: Floats) -> bool:
        return bool(self._costs(after).min() < self._costs(before).min() - self.level)

    def has_all(self, listed: Floats) -> bool:
        if self.sought is None or len(listed) < len(self.sought):
            return False
        distinct = [not self._is_among(point, listed[:row]) for row, point in enumerate(listed)]
        costs = self._costs(listed[distinct])[: len(self.sought)]
        return len(costs) == len(self.sought) and bool((costs <= self.sought + self.level).all())

    def _costs(self, x: Floats) -> Floats:
        return -self.problem(x) if self.problem.maximize else self.problem(x)

    def _is_among(self, point: Floats, others: Floats) -> bool:
        """Whether no hill lies between `point` and one of the three nearest with its choices."""
        choices = [isinstance(kind, asktell.Choice) for kind in self.space]
        others = others[(others == point)[:, choices].all(axis=1)]
        apart = np.linalg.norm((others - point) / np.ptp(self.problem.bounds, axis=1), axis=1)
        for other in others[np.argsort(apart, kind="stable")[:3]]:
            costs = self._costs(point + np.linspace(0, 1, PROBES)[:, None] * (other - point))
            left, right = np.minimum.accumulate(costs), np.minimum.accumulate(costs[::-1])[::-1]
            if (costs - np.maximum(left, right)).max() <= self.level / 100:
                return True
        return False
