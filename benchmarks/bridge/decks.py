"""What formats cost a search, and how often `keep = "optima"` must make a folder again.

    python -m benchmarks.bridge.decks

It runs no simulator: each study is told its values. The figures are in docs/study-toml.md.
"""

import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

import numpy as np
from numpy.typing import NDArray

from asktell import Optimizer
from bridge.cli.keeping import Keeper
from bridge.simulator.kept import Kept
from bridge.studies.definition import Study, read_study

Point = NDArray[np.float64]

SEEDS = range(1000, 1005)
MINIMA = np.array([[3, 2], [-2.805118, 3.131313], [-3.779310, -3.283186], [3.584428, -1.848127]])
REACH = {"": 1e-3, ":.4f": 1e-3, ":.3e": 1e-3, ":.2f": 1e-2}
"""How near a minimum counts as found: 0.001, or the last printed digit."""


def himmelblau(x: Point) -> float:
    return float((x[0] ** 2 + x[1] - 11) ** 2 + (x[0] + x[1] ** 2 - 7) ** 2)


def ripples(x: Point) -> float:
    return float(np.sum(x * x / 4 - 3 * np.cos(2 * x)))


def studies(top: str, dimension: int, spec: str = "") -> Iterator[tuple[Study, Optimizer]]:
    names = [f"x{axis}" for axis in range(dimension)]
    for seed in SEEDS:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "study.toml")
            path.write_text(
                f"{top}\nseed = {seed}\n[parameters]\n"
                + "".join(f"{name} = [-6, 6]\n" for name in names)
                + '[simulator]\nkeep = "optima"\n'
                + f'command = "echo {" ".join(f"{{{name}{spec}}}" for name in names)}"'
            )
            study = read_study(path)
            with study.open() as optimizer, optimizer.transaction():
                yield study, optimizer


def evaluations(optimizer: Optimizer, f: Callable[[Point], float], workers: int) -> Iterator[int]:
    """Runs the study with results in random order, and yields each id once it is told."""
    rng, running = np.random.default_rng(optimizer.seed), list[tuple[int, Point]]()
    while not optimizer.done:
        batch = optimizer.ask(workers - len(running))
        running += zip(batch.ids.tolist(), batch.x, strict=True)
        id_, x = running.pop(rng.integers(len(running)))
        optimizer.tell([id_], [f(x) + optimizer.noisy * rng.normal()])
        yield id_


def rounding_row(spec: str) -> str:
    found, needed, repeats = 0, [], 0
    for _, optimizer in studies("budget = 300", 2, spec):
        repeats += len([*evaluations(optimizer, himmelblau, 1)])
        x, listed = optimizer.history.x, np.array([each.x for each in optimizer.optima()])
        repeats -= len({tuple(format(value, spec[1:]) for value in row) for row in x.tolist()})
        near = [
            np.abs(points[:, None] - MINIMA).max(axis=2) <= REACH[spec] for points in (x, listed)
        ]
        needed.append(near[0].argmax(axis=0).max() + 1 if near[0].any(axis=0).all() else np.inf)
        found += int(near[1].any(axis=0).sum())
    return f"| `{{x{spec}}}` | {found} of {4 * len(SEEDS)} | {median(needed):g} | {repeats} |"


def keeping_row(f: Callable[[Point], float], dimension: int, workers: int, noisy: bool) -> str:
    missing = listed = most = 0
    for study, optimizer in studies(f"budget = 400\nnoisy = {str(noisy).lower()}", dimension):
        keeper = Keeper(optimizer, study, time_share=np.inf)
        kept = Kept(study.base, optimizer.study_id)
        for id_ in evaluations(optimizer, f, workers):
            kept.folder(id_).mkdir()
            most = max(most, len(kept.ids()))
            keeper.tend()
        ids = {each.id for each in optimizer.optima()}
        missing, listed = missing + len(ids - kept.ids()), listed + len(ids)
    name = f"{f.__name__}, {dimension}-D{', noisy' * noisy}"
    return f"| {name} | {workers} | {missing} of {listed} | {most} |"


def main() -> None:
    print("| Placeholder | Minima listed | Evaluations to reach all four | Printed twice |")
    for spec in REACH:
        print(rounding_row(spec), flush=True)
    print("\n| Function | Workers | Optima whose folder was gone | Most folders at once |")
    print(keeping_row(himmelblau, 2, 4, noisy=False), flush=True)
    print(keeping_row(ripples, 3, 4, noisy=False), flush=True)
    print(keeping_row(ripples, 6, 16, noisy=False), flush=True)
    print(keeping_row(himmelblau, 2, 4, noisy=True), flush=True)


if __name__ == "__main__":
    main()
