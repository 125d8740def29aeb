"""Installs the lowest versions that pyproject.toml allows, and uses asktell as a newcomer would.

It needs the network, so it is `make lowest` and no part of the tests. Dependencies of dependencies
come at their newest, as they do for a user who holds one package back.
"""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
EXTRAS = ("gest", "ioh", "optuna")  # those that users install, and that have lower bounds
BUDGET = 60
STUDY = f"""\
budget = {BUDGET}
seed = 1
[parameters]
a = [-2, 2]
[simulator]
command = ["awk", "-v", "a={{a}}", "BEGIN {{ print (a * a - 1) ^ 2 }}"]
"""


def lowest_versions():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = [each for name in EXTRAS for each in project["optional-dependencies"][name]]
    for requirement in project["dependencies"] + extras:
        bound = re.fullmatch(r"([\w-]+)>=([\d.]+)", requirement)
        if not bound:
            sys.exit(f'pyproject.toml: "{requirement}" is not of the form name>=version')
        yield f"{bound[1]}=={bound[2]}"


def call(*command, status=0, says=""):
    """The command's output. Another status, a traceback or a deprecation ends the check."""
    ended = subprocess.run(command, capture_output=True, text=True, timeout=1800)
    output = ended.stdout + ended.stderr
    troubled = re.search("Traceback|deprecated", output, re.IGNORECASE)
    if ended.returncode != status or says not in output or troubled:
        sys.exit(f"{' '.join(map(str, command))} ended with {ended.returncode}:\n{output}")
    return ended.stdout


def use_the_command_line(asktell):
    listing = call(asktell, "--help", says="Commands:").partition("Commands:")[2]
    commands = re.findall(r"(?m)^  (\S+)", listing)
    assert "run" in commands, listing
    for command in commands:
        usage = call(asktell, command, "--help", says=f"Usage: asktell {command}")
        if not usage.splitlines()[0].endswith("[NAME]"):  # which needs no argument
            call(asktell, command, status=2, says="Missing argument")
    Path("study.toml").write_text(STUDY)
    call(asktell, "run", "study.toml", "--workers", "0", status=2, says="--workers")
    call(asktell, "run", "study.toml", "--workers", "2")
    status = json.loads(call(asktell, "status", "study.toml", "--json"))
    assert (status["evaluations"], status["failures"]) == (BUDGET, 0), status
    assert status["best"] < 1e-3, status
    call(asktell, "optima", "study.toml", says="converged")
    call(asktell, "report", "study.toml", says="study.html")
    call(asktell, "export", "study.toml", "--decimal", "comma", "-o", "runs.csv")
    Path("again.toml").write_text(STUDY)
    call(asktell, "import", "again.toml", "runs.csv", says=f"Imported {BUDGET} results")
    call(asktell, "algorithms", "delg", says="population")
    call(asktell, "--version", says="asktell")


def main():
    pins = list(lowest_versions())
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        os.environ["XDG_STATE_HOME"] = scratch  # for the workers' spool
        print("Installing", *pins, flush=True)
        venv.create("venv", with_pip=True)
        programs = Path(scratch, "venv", "bin")
        if subprocess.run([programs / "pip", "install", "--quiet", *pins, ROOT]).returncode:
            sys.exit("The lowest versions cannot be installed together.")
        call(programs / "python", shutil.copy(HERE / "use.py", scratch))
        use_the_command_line(programs / "asktell")
    print("The lowest versions work.")


if __name__ == "__main__":
    main()
