"""Peak ratio against budget on CEC 2013, beside the peers. It needs the runs of the table `cec`."""

from itertools import product
from pathlib import Path

import numpy as np

import problems
from benchmarks.atlas import cec
from benchmarks.atlas._peers import PEERS, evaluated
from benchmarks.atlas._runs import NUMBERS, borrow, cec_problem, run, seeds
from benchmarks.harness import SEEDS, Runner
from benchmarks.pages import DOCS

IMAGE = "images/atlas-budget.png"
LAST = 0.01
PEER_SHARES = [share for share in cec.SHARES if share <= LAST]
QUOTED = {
    "RS-CMSA-ESII": {0.01: 0.28, 0.1: 0.76, 1: 0.908},
    "HillVallEA19": {0.01: 0.18, 0.1: 0.75, 1: 0.892},
    "MLSL": {0.01: 0.55, 0.1: 0.69},
    "CMA-ES": {0.01: 0.32, 0.1: 0.65},
    "SLSQP": {0.01: 0.39, 0.1: 0.52},
}
COLOURS = dict(zip(["Atlas", *QUOTED], ["black", "C3", "C4", "C0", "C2", "C1"], strict=True))

SECTION = """\
![Mean peak ratio on CEC 2013 against the share of the budget]({image})

Lines are measured here: Atlas on {seeds} seeds, and the peers, on every point that they evaluate,
on {fewer} seeds up to {last:.0%}. Hollow points are quoted, and this command does not reproduce
them. Those of RS-CMSA-ESII and HillVallEA19 score their competition entries up to that share of the
run. Those of the peers come from separate runs, whose settings may differ.
"""


def peer_curve(peer: str, number: int, seed: int) -> list[float]:
    problem = cec_problem(number, LAST)
    x = evaluated(peer, problem, seed)
    return [problems.peak_ratio(problem, x[: round(len(x) * s / LAST)]) for s in PEER_SHARES]


def draw(curves: dict[str, list[float]], file: Path) -> None:
    """Each curve has a peak ratio for the first so many of `cec.SHARES`."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 4.4), layout="constrained")
    axes = figure.subplots()
    for name, ratios in curves.items():
        width = 2.5 if name == "Atlas" else 1.3
        axes.plot(cec.SHARES[: len(ratios)], ratios, ".-", c=COLOURS[name], lw=width, label=name)
    for (name, points), marker in zip(QUOTED.items(), "sDo^v", strict=True):
        style = {"c": COLOURS[name], "mfc": "none", "label": f"{name}, quoted"}
        axes.plot(list(points), list(points.values()), marker, **style)
    axes.set(xscale="log", ylim=(0, 1), xlabel="Share of the budget", ylabel="Mean peak ratio")
    axes.set_xticks([0.001, 0.01, 0.1, 1], ["0.1%", "1%", "10%", "100%"])
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    file.parent.mkdir(exist_ok=True)
    figure.savefig(file, dpi=130)


def report(runner: Runner) -> str:
    peers = run(runner, peer_curve, product(PEERS, NUMBERS), seeds(runner, 3))
    atlas = borrow(runner, "cec", cec.curve, [("atlas", number, 1.0) for number in NUMBERS])
    if not runner.missing:
        curves = {"Atlas": [[each["ratio"] for each in runs] for runs in atlas.values()]}
        curves |= {peer: [peers[peer, number] for number in NUMBERS] for peer in PEERS}
        trial = runner.seeds[0] != SEEDS[0] or len(runner.seeds) < len(SEEDS)
        file = runner.folder / "trial.png" if trial else DOCS / IMAGE
        draw({name: np.mean(runs, axis=(0, 1)).tolist() for name, runs in curves.items()}, file)
    return SECTION.format(
        image=IMAGE, seeds=len(runner.seeds), fewer=len(seeds(runner, 3)), last=LAST
    )
