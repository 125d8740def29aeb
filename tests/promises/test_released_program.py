"""A program written against a release keeps working."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
PROGRAM = ROOT / "tests/fixtures/released_program"


def test_the_program_of_the_first_release_runs():
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    run = subprocess.run([sys.executable, PROGRAM], env=env, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    parts = sorted(f"{part.stem} passed" for part in PROGRAM.glob("uses_*.py"))
    assert sorted(run.stdout.splitlines()) == parts
