"""A server and its workers, with one small disk for the study and one for the workers' files."""

import errno
import os
import shutil
import subprocess
from pathlib import Path

import asktell
from tests.bridge.cli.shell import ASKTELL
from tests.slurm.cluster import run, wait_for

BUDGET, WORKERS = 1000, 8
STUDY = f"""\
budget = {BUDGET}
seed = 1
store = "disk/soak.study"

[parameters]
a = [0.6, 5.4]
b = [0.6, 5.4]

[simulator]
command = "sh simulator.sh {{a}} {{b}}"
timeout = 20
"""
DISKS = "disk", "scratch"


class Machine:
    """Works in `folder`, which it makes the current one. Call it only in a new mount namespace."""

    def __init__(self, folder):
        os.chdir(folder)
        for disk in DISKS:
            Path(disk).mkdir()
            run("mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk)
        Path("study.toml").write_text(STUDY)
        shutil.copy(Path(__file__).with_name("simulator.sh"), folder)
        os.environ.update(SOAK=str(folder), XDG_STATE_HOME=str(folder / "scratch"))
        self.endpoint = f"ipc://{folder}/server"
        self.workers, self.killed, self.kept = {}, [], set()
        self._heard = 0
        self.start_server()
        for node in range(WORKERS):
            self.start_worker(node)

    def start_server(self):
        self.server = _start("server", "serve", "study.toml", "--bind", self.endpoint, "--lease=15")

    def start_worker(self, node):
        arguments = "work", self.endpoint, "--study", "study.toml"
        scratch = str(Path("scratch").absolute())
        self.workers[node] = _start(f"node-{node}", *arguments, NODE=str(node), TMPDIR=scratch)

    def kill_server(self):
        assert self.server.poll() is None, "the server has left by itself"
        self.server.kill()
        self.server.wait()

    def replace_worker(self, node):
        worker = self.workers[node]
        assert worker.poll() is None, f"the worker of node {node} has left by itself"
        worker.kill()
        worker.wait()
        self.killed.append(worker.pid)
        self.start_worker(node)

    def hear(self, words, meanwhile=lambda: None):
        """Wait for the server to say this, after whatever was last heard."""

        def said():
            meanwhile()
            return Path("server.log").read_text().find(words, self._heard) + 1

        self._heard = wait_for(f'the server to say "{words}"', said)

    def study(self):
        """The study as its file has it, which must hold every result that it ever held."""
        study = asktell.load("disk/soak.study")
        results = successes(study)
        assert self.kept <= results, "a result has gone from the file"
        self.kept = results
        return study

    def advance(self, count):
        """Wait for so many more simulations to succeed."""

        def total():
            return sum(map(len, made().values()))

        goal = total() + count
        wait_for(f"{count} more results", lambda: total() >= goal)


def _start(log, *arguments, **environment):
    with Path(f"{log}.log").open("a") as file:
        env = os.environ | environment
        return subprocess.Popen([ASKTELL, *arguments], stdout=file, stderr=file, env=env)


def successes(study):
    history = study.history
    rows = zip(history.x[history.feasible], history.values[history.feasible], strict=True)
    return {(*x, value) for x, value in rows}


def made():
    """By each worker's process id, the time, point and value of every simulation that succeeded."""
    logs = {int(path.stem): path.read_text().split("\n")[:-1] for path in Path().glob("*.made")}
    return {pid: [tuple(map(float, line.split())) for line in log] for pid, log in logs.items()}


def fill(disk):
    with Path(disk, "filling").open("ab", buffering=0) as file:
        try:
            while True:
                file.write(bytes(4096))
        except OSError as error:
            if error.errno != errno.ENOSPC:
                raise


def make_room(disk):
    Path(disk, "filling").unlink()
