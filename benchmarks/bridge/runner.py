"""The simulator runner, beside starting the same program bare."""

import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.bridge.timing import seconds_each
from benchmarks.pages import table
from bridge.simulator import Simulator, SimulatorSpec

ROUNDS = 21
MEMORY = Path("/dev/shm")
PROGRAMS = {
    "`echo`": ["echo", "{x}"],
    "`sh` running `awk`": ["sh", "-c", "awk 'BEGIN { print ARGV[1] ^ 2 }' $0", "{x}"],
    "Python": [sys.executable, "-I", "-S", "-c", "print({x} ** 2)"],
}


def _bare(argv: list[str]) -> float:
    return float(subprocess.run(argv, capture_output=True, check=True).stdout)


def _run(simulator: Simulator, scratch: Path) -> None:
    before, tempfile.tempdir = tempfile.tempdir, str(scratch)
    try:
        if (error := simulator(0, {"x": 1.5}).error) is not None:
            raise RuntimeError(error)
    finally:
        tempfile.tempdir = before


def report(folder: Path, length: float) -> str:
    places = {"on disk": folder} | ({"in memory": MEMORY} if MEMORY.is_dir() else {})
    rows = []
    for label, (program, *arguments) in PROGRAMS.items():
        command = [shutil.which(program) or program, *arguments]
        simulator = Simulator(SimulatorSpec(command=command), folder)
        steps = {"bare": partial(_bare, [word.replace("{x}", "1.5") for word in command])}
        steps |= {place: partial(_run, simulator, scratch) for place, scratch in places.items()}
        bare, *costs = seconds_each(steps, round(ROUNDS * length)).values()
        ratios = (f"{cost / bare:.2f}" for cost in costs)
        rows.append([label, f"{bare * 1e6:,.0f}", *ratios])
    columns = (f"Runner over bare, folder {place}" for place in places)
    return table(["Program", "Bare, µs", *columns], rows)
