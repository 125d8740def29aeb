"""How many runs of ngspice `asktell run` needs for the six designs of examples/filter."""

import re
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

import asktell
from asktell.core.arrays import Floats, Mask
from benchmarks.atlas._runs import mean, reported
from benchmarks.harness import Runner
from benchmarks.pages import DOCS, table

EXAMPLE = DOCS.parent / "examples" / "filter"
WORKERS = 8
BUDGETS = range(1000, 12_001, 1000)
TOLERANCE = 1e-3

SECTION = """\
`asktell run examples/filter/study.toml --workers {workers}`, with ngspice. The budget is raised by
{step:,} at a time until `optima()` lists all six designs, with every capacitor within 0.1%. The
study file then shows how many results had come when the last design was reached: **{mean}** on
average, over the {whole} of {seeds} seeds that listed all six. The order of results, and so the
count, differs from run to run.

{table}
"""


def _matches(x: Floats) -> Mask:
    """(k, 6) which design each point is."""
    designs = np.array(runpy.run_path(str(EXAMPLE / "designs.py"))["designs"]())
    return np.abs(x[:, None] / designs - 1).max(axis=2) <= TOLERANCE


def _run(study: Path, **settings: int) -> asktell.Optimizer:
    text = study.read_text("utf-8")
    for key, value in settings.items():
        text = re.sub(rf"(?m)^{key} = .*", f"{key} = {value}", text)
    study.write_text(text, "utf-8")
    command = [sys.executable, "-c", "from _asktell_launcher import main; main()"]
    command += ["run", str(study), "--workers", str(WORKERS)]
    done = subprocess.run(command, cwd=DOCS.parent, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"asktell run failed: {done.stderr}")
    return asktell.load(study.with_name("filter.study"))


def designs(algorithm: str, seed: int) -> dict[str, int | None]:
    """`algorithm` only names the run: the example uses the default one."""
    with tempfile.TemporaryDirectory() as folder:
        for name in ("study.toml", "filter.cir"):
            shutil.copy(EXAMPLE / name, folder)
        for budget in BUDGETS:
            optimizer = _run(Path(folder) / "study.toml", budget=budget, seed=seed)
            entries = _matches(reported(optimizer))
            if whole := entries.any(axis=0).all():
                break
    history = optimizer.history
    reached = _matches(history.x[np.argsort(history.told_at, kind="stable")])
    return {
        "Seed": seed,
        "Evaluations to all six": int(reached.argmax(axis=0).max()) + 1 if whole else None,
        "Budget": budget,
        "Designs listed": int(entries.any(axis=0).sum()),
        "Entries": len(entries),
    }


def report(runner: Runner) -> str:
    runs = runner.run(designs, [("atlas",)])[("atlas",)]
    rows = [["not reached" if cell is None else cell for cell in each.values()] for each in runs]
    counts = [count for each in runs if (count := each["Evaluations to all six"])]
    return SECTION.format(
        workers=WORKERS,
        step=BUDGETS.step,
        mean=mean(counts, 0),
        whole=len(counts),
        seeds=len(runs),
        table=table(list(runs[0]), rows) if runs else "",
    )
