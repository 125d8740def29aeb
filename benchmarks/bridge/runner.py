"""The simulator runner, beside starting the same program bare."""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.bridge.timing import seconds_each, verdict
from benchmarks.pages import table
from bridge.simulator import Simulator, SimulatorSpec

ROUNDS = 21
PROGRAMS = {
    "`echo`": ["echo", "{x}"],
    "`sh` running `awk`": ["sh", "-c", "awk 'BEGIN { print ARGV[1] ^ 2 }' $0", "{x}"],
    "Python": [sys.executable, "-I", "-S", "-c", "print({x} ** 2)"],
}


def _bare(argv: list[str], folder: str | None = None) -> float:
    return float(subprocess.run(argv, cwd=folder, capture_output=True, check=True).stdout)


def _in_a_folder(argv: list[str]) -> float:
    with tempfile.TemporaryDirectory() as folder:
        return _bare(argv, folder)


def _run(simulator: Simulator) -> None:
    if (error := simulator(0, {"x": 1.5}).error) is not None:
        raise RuntimeError(error)


def report(folder: Path, length: float) -> str:
    rows = []
    for label, (program, *arguments) in PROGRAMS.items():
        command = [shutil.which(program) or program, *arguments]
        argv = [word.replace("{x}", "1.5") for word in command]
        steps = {
            "bare": partial(_bare, argv),
            "folder": partial(_in_a_folder, argv),
            "runner": partial(_run, Simulator(SimulatorSpec(command=command), folder)),
        }
        cost = seconds_each(steps, round(ROUNDS * length))
        ratio = cost["runner"] / cost["bare"]
        times = (f"{seconds * 1e6:,.0f}" for seconds in cost.values())
        rows.append([label, *times, f"{ratio:.2f}, {verdict(ratio <= 1.5)}"])
    header = ["Program", "Bare, µs", "Bare in a new folder, µs", "Runner, µs"]
    return table([*header, "Runner over bare (target: at most 1.5)"], rows)
