"""What an outage wastes, and whether a simulator that only fails often is ever taken for down.

Run as `python -m benchmarks.bridge.outages [--seeds N]`. It starts no process, and writes its
tables into docs/troubles.md.
"""

import argparse
import math
import random
import warnings
from collections.abc import Callable

import numpy as np

import asktell
from benchmarks.bridge.simulated import BOX, QUICK, TIMEOUT, Crew, Run, minima_found
from benchmarks.command import count
from benchmarks.pages import DOCS, table, write_section

FIRST_SEED, SEEDS = 1000, 50
WORKERS = 1, 8
BUDGET = 300
HOUR = 3600.0
OUTAGES = {
    "From run 41, failing at once": (40, QUICK, 0.0),
    "From run 41, hanging until the time-out": (40, TIMEOUT, 0.0),
    "From run 101, after 5% failed at random": (100, QUICK, 0.05),
    "The last 2 runs": (BUDGET - 2, QUICK, 0.0),
}
"""The first run to fail, how long each takes to, and the share that fails at other times."""
FLAKY: dict[str, Callable[[list[float], random.Random], bool]] = {
    "On 90% of the box": lambda x, rng: math.dist(x, (3, 0)) > 12 * math.sqrt(0.1 / math.pi),
    "At random, one time in three": lambda x, rng: rng.random() < 1 / 3,
    "On a fifth of the box, beside two minima": lambda x, rng: x[0] > 3.6,
}


def study(seed: int) -> asktell.Optimizer:
    return asktell.Atlas(BOX, budget=BUDGET, seed=seed)


def outage(seed: int, workers: int, first: int, seconds: float, rate: float) -> list[int]:
    """The simulations wasted, and the minima found in the end."""
    rng = random.Random(seed)

    def usual(run: Run) -> float | None:
        return QUICK if rng.random() < rate else None

    crew = Crew(study(seed), workers, lambda run: seconds if run.number >= first else usual(run))
    if not crew.work().dispatcher.aborted:
        raise RuntimeError(f"with seed {seed} the outage was not noticed")
    mended = Crew(crew.optimizer, workers, usual).work().optimizer
    return [len(crew.runs) - first, minima_found(mended)]


def waited_out(seed: int, workers: int) -> list[int]:
    """The failures left, the simulations wasted and the minima, after an hour's outage."""

    def fault(run: Run) -> float | None:
        return QUICK if run.number >= 40 and run.start < crew.runs[40].start + HOUR else None

    crew = Crew(study(seed), workers, fault, wait=True)
    optimizer = crew.work().optimizer
    return [optimizer.failures, len(crew.runs) - BUDGET, minima_found(optimizer)]


def unbroken(seed: int, workers: int) -> int:
    return minima_found(Crew(study(seed), workers, lambda run: None).work().optimizer)


def flaky(
    seed: int, workers: int, fails: Callable[[list[float], random.Random], bool]
) -> list[int]:
    """Whether the simulator was taken for down or any failure refunded, and the probes made."""
    rng, optimizer = random.Random(seed), study(seed)
    while True:  # as a user would, if nothing has worked yet
        before = optimizer.refunded
        crew = Crew(optimizer, workers, lambda run: QUICK if fails(run.x, rng) else None).work()
        if optimizer.best:
            down = bool(crew.dispatcher.aborted)
            return [down, optimizer.refunded > before, sum(run.is_probe for run in crew.runs)]


def broken_worker(seed: int) -> list[int]:
    """The same, with one of 8 workers broken throughout."""
    crew = Crew(study(seed), 8, lambda run: QUICK if run.worker == "w0" else None).work()
    return [crew.optimizer.failures, len(crew.runs) - BUDGET, minima_found(crew.optimizer)]


def means(rows: list[list[int]]) -> list[str]:
    failures, wasted, found = np.mean(rows, axis=0)
    return [f"{failures:.2f}", f"{wasted:.1f}", f"{found:.2f}"]


def report(seeds: range) -> str:
    lost, kept, waited = [], [], []
    for workers in WORKERS:
        whole = np.mean([unbroken(seed, workers) for seed in seeds])
        lost.append(["None", workers, "", "", "", f"{whole:.2f}"])
        for name, kind in OUTAGES.items():
            wasted, found = np.array([outage(seed, workers, *kind) for seed in seeds]).T
            figures = f"{wasted.mean():.1f}", wasted.max(), 10 + 2 * workers, f"{found.mean():.2f}"
            lost.append([name, workers, *figures])
        hours = [waited_out(seed, workers) for seed in seeds]
        waited.append(["An hour's outage from run 41", workers, *means(hours)])
        for name, fails in FLAKY.items():
            down, refunded, probes = np.array([flaky(seed, workers, fails) for seed in seeds]).T
            kept.append([name, workers, down.sum(), refunded.sum(), f"{probes.mean():.1f}"])
    waited.append(["One worker fails everything", 8, *means([broken_worker(s) for s in seeds])])
    wasted_columns = "Wasted, mean", "Wasted, most", "10 + 2 a worker"
    return "\n\n".join(
        [
            table(["Outage", "Workers", *wasted_columns, "Minima, of 4"], lost),
            table(["Under `serve`", "Workers", "Failures left", "Wasted", "Minima, of 4"], waited),
            table(["Fails", "Workers", "Taken for down", "With a refund", "Probes, mean"], kept),
        ]
    )


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.bridge.outages", description=__doc__)
    parser.add_argument("--seeds", type=count, metavar="N", help="a trial on N other seeds")
    given = parser.parse_args()
    warnings.simplefilter("ignore")
    text = report(range(given.seeds) if given.seeds else range(FIRST_SEED, FIRST_SEED + SEEDS))
    print(text)
    if not given.seeds:
        write_section(DOCS / "troubles.md", "outages", text)


if __name__ == "__main__":
    main()
