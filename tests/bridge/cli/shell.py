"""Runs the installed `asktell` command as a user would, in a folder of the test's own."""

import io
import json
import logging
import os
import subprocess
import sys
import time
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest.mock import patch

import pytest

import bridge.cli

ASKTELL = Path(sys.executable).with_name("asktell")
PATIENCE = 120

# Two optima, at a = -1 and a = 1, both with b = 0.5.
WELLS = 'awk -v a="$1" -v b="$2" \'BEGIN { printf "%.12g\\n", (a*a - 1)^2 + (b - 0.5)^2 }\''
STUDY = """\
budget = {budget}
seed = 1
store = "wells.study"

[parameters]
a = [-2, 2]
b = [0, 2]

[simulator]
command = "sh wells.sh {{a}} {{b}}"
"""


def wait_for(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.01)
    return result


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Shell:
    def __init__(self, folder, program=ASKTELL):
        self.folder = folder
        self.program = program
        self.env = dict(os.environ)
        for name in ("PYTHONUNBUFFERED", "PYTHONPATH", "FORCE_COLOR", "TTY_COMPATIBLE"):
            self.env.pop(name, None)
        self.processes = []

    def write(self, name, text):
        (self.folder / name).write_text(text)

    def lines(self, name):
        """The complete lines of a file that another process is writing."""
        path = self.folder / name
        return path.read_text().split("\n")[:-1] if path.exists() else []

    def study(self, budget, first=""):
        """Write study.toml, whose simulator runs the shell code `first`, with $D the folder."""
        self.write("study.toml", STUDY.format(budget=budget))
        self.write("wells.sh", f"D='{self.folder}'\n{first}\n{WELLS}\n")

    def start(self, *args, **options):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [self.program, *args], cwd=self.folder, env=self.env, text=True, **pipes | options
        )
        self.processes.append(process)
        return process

    def serve(self, *args, bind="tcp://127.0.0.1:*"):
        """A running server, and the endpoint that it printed."""
        server = self.start("serve", "study.toml", "--bind", bind, *args)
        endpoint = server.stdout.readline().strip()
        assert endpoint, server.stderr.read()
        return server, endpoint

    def finish(self, process, status=0):
        out, err = process.communicate(timeout=PATIENCE)
        assert process.returncode == status, err
        assert "Traceback" not in (err or "")
        return out, err

    def run(self, *args, status=0):
        return self.finish(self.start(*args), status)

    def call(self, *args, status=0):
        """As `run`, but in this process and its environment, which saves a second of imports."""
        with (
            chdir(self.folder),
            patch.object(sys, "argv", ["asktell", *map(str, args)]),
            patch.object(logging.getLogger("bridge"), "handlers", []),
            warnings.catch_warnings(),
            redirect_stdout(io.StringIO()) as out,
            redirect_stderr(io.StringIO()) as err,
            pytest.raises(SystemExit) as end,
        ):
            bridge.cli.main()
        assert end.value.code == status, err.getvalue()
        return out.getvalue(), err.getvalue()

    def json(self, *args):
        return json.loads(self.call(*args, "--json")[0])

    def refusal(self, *args, own_process=False):
        """The one line with which the command fails."""
        out, err = (self.run if own_process else self.call)(*args, status=1)
        assert out == ""
        (line,) = err.splitlines()
        assert line.startswith("error: ")
        return line

    def close(self):
        for process in self.processes:
            with process:
                process.kill()
