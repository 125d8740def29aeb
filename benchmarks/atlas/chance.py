"""Whether `chance_of_more` is calibrated: studies are resumed with twice their budget."""

import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from asktell.algorithms.atlas.unseen import Tally
from asktell.display.budgets import UNLIKELY
from benchmarks.atlas._resumed import BUDGETS, DOUBLINGS, HELD_OUT, NOISY_SHARE, TUNING, Trial
from benchmarks.atlas._runs import TUNING_SEEDS, run, seeds
from benchmarks.harness import Runner
from benchmarks.pages import table

BANDS = (0.0, 0.03, UNLIKELY, 0.3, 0.6, 1.0)
SEEDS = {"Held out": 10, "Tuning": 3}

SECTION = """\
A study runs to a budget of {low} to {high} on 1 or 8 workers. It is resumed with twice the budget,
up to {doublings} times and {most:,} evaluations, and each end but the last is a case. Half the
studies have an `interest`, and {noisy:.0%} of those without residuals are noisy. The problems have
up to 10 parameters: engineering ones, fits, untidy ones, CEC's, Rönkkönen's, quadratic wells, and
ones with choices. The estimate was tuned on {tuning} of them, with seeds below 100. Here those have
{tuning_seeds} seeds, and the {held} held-out ones have {held_seeds}.

A *new* optimum is a listed one of interest that a hill of the true function parts from those listed
before. Values tie within 1e-4 of the depth, or two deviations of the noise. Whether a study has
*found everything* is judged only where all optima of interest are known.

{claims}

The share of cases with a new optimum, by what `chance_of_more` said:

{reliability}
"""

Case = dict[str, Any]


def cases(algorithm: str, name: str, seed: int) -> list[Case]:
    """One study's ends. They keep the estimate's counts, so new constants need no new runs."""
    trial, ends = Trial.draw(name, seed), []
    with warnings.catch_warnings(action="ignore"):
        for study in trial.stages(algorithm):
            tally = None if study.chance_of_more is None else Tally.of(study._state.archive)
            ends.append((tally, trial.of_interest(study)))
    return [
        {"tally": tally, "complete": trial.has_all(before), "new": trial.has_new(before, after)}
        | {"better": trial.has_better(before, after)}
        | {"workers": trial.workers, "noisy": trial.noise > 0}
        for (tally, before), (_, after) in pairwise(ends)
    ]


def within(among: Sequence[Case], low: float, high: float) -> list[Case]:
    return [c for c in among if c["tally"] and low <= Tally(*c["tally"]).chance_of_more() < high]


def share(part: int, whole: int) -> str:
    return f"{part / whole:.0%} of {whole}" if whole else "n/a"


def with_new(among: Sequence[Case]) -> str:
    return share(sum(case["new"] for case in among), len(among))


def claims(among: Sequence[Case]) -> list[str]:
    complete = [case for case in among if case["complete"]]
    unlikely = within(among, 0, UNLIKELY)
    gained = sum(case["new"] or case["better"] for case in unlikely)
    said = len(within(complete, 0, UNLIKELY))
    return [with_new(unlikely), share(gained, len(unlikely)), share(said, len(complete))]


def report(runner: Runner) -> str:
    groups: dict[str, list[Case]] = {}
    for group, names in (("Held out", HELD_OUT), ("Tuning", TUNING)):
        if names is TUNING or runner.seeds[0] not in TUNING_SEEDS:
            on = seeds(runner, SEEDS[group])
            results = run(runner, cases, [("atlas", name) for name in names], on)
            groups[group] = [case for runs in results.values() for each in runs for case in each]
    every = [case for group in groups.values() for case in group]
    parts = groups | {
        "All, 1 worker": [case for case in every if case["workers"] == 1],
        "All, 8 workers": [case for case in every if case["workers"] > 1],
        "All, noisy": [case for case in every if case["noisy"]],
    }
    bands = [
        [f"{low:g} to {high:g}", *(with_new(within(each, low, high)) for each in groups.values())]
        for low, high in pairwise(BANDS)
    ]
    unsaid = [with_new([case for case in each if not case["tally"]]) for each in groups.values()]
    header = [f"A new optimum after it said under {UNLIKELY}", "That, or a better best value"]
    header.append(f"Said under {UNLIKELY} when everything was found")
    return SECTION.format(
        low=BUDGETS[0],
        high=BUDGETS[1],
        most=2 * BUDGETS[1],
        doublings=DOUBLINGS,
        noisy=NOISY_SHARE,
        tuning=len(TUNING),
        held=len(HELD_OUT),
        tuning_seeds=len(seeds(runner, SEEDS["Tuning"])),
        held_seeds=len(seeds(runner, SEEDS["Held out"])),
        claims=table(["Cases", *header], [[name, *claims(part)] for name, part in parts.items()]),
        reliability=table(["Said", *groups], [*bands, ["`None`", *unsaid]]),
    )
