"""One study through a hundred kills of its server and its workers."""

import multiprocessing
import os
import random
import shutil
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress

import pytest

import asktell
import bridge.cli
import bridge.clients.connection
from tests.bridge.cli.shell import PATIENCE, STUDY, wait_for

KILLS, WORKERS = 100, 3

# It and its child hold a pipe open for as long as they live. Its process id makes every value
# unique, so a result that was lost and then evaluated again would show.
SIMULATOR = """\
exec 9> "{folder}/alive"
sleep 300 > /dev/null 2>&1 &
sleep 0.03
kill $!
value=$(awk "BEGIN {{ printf \\"%.17g\\", (($1)^2 - 1)^2 + ($2 - 0.5)^2 + $$ * 1e-12 }}")
echo "$1 $2 $value" >> "{folder}/$PPID.log"
echo "$value"
"""


def command(folder, *args):
    os.chdir(folder)
    bridge.clients.connection.RESEND = 0.1
    sys.argv = ["asktell", *args]
    bridge.cli.main()


@pytest.fixture
def start(tmp_path):
    """Starts `asktell` by forking a process that has done the importing, most of its cost."""
    context = multiprocessing.get_context("forkserver")
    heavy = ["bridge.cli.session", "bridge.cli.simulators", "scipy.spatial", "scipy.stats"]
    context.set_forkserver_preload([__name__, "pytest", *heavy])
    processes = []

    def start(*args):
        processes.append(context.Process(target=command, args=(tmp_path, *args)))
        processes[-1].start()
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.join()


def end(process):
    process.join(PATIENCE)
    return process.exitcode


def has_no_writer(pipe):
    with suppress(BlockingIOError):
        return pipe.read() == b""


def test_a_hundred_kills_lose_nothing_and_leave_no_orphan(shell, start, tmp_path_factory):
    rng, folder = random.Random(100), shell.folder
    shell.write("study.toml", STUDY.format(budget=10**6))
    shell.write("wells.sh", SIMULATOR.format(folder=folder))
    os.mkfifo(folder / "alive")

    def evaluated(worker):
        return [tuple(map(float, line.split())) for line in shell.lines(f"{worker.pid}.log")]

    def count():
        return sum(len(evaluated(worker)) for worker in workers)

    def stored():
        """Read from a copy, so that recovering the file is left to the next server."""
        copy = tmp_path_factory.mktemp("copy")
        for path in folder.glob("wells.study*"):
            shutil.copy(path, copy)
        return asktell.load(copy / "wells.study")

    def rows(study):
        history = study.history
        return {(*x, value) for x, value in zip(history.x, history.values, strict=True)}

    def points(rows):
        return [row[:2] for row in rows]

    def await_results(more):
        goal = count() + more
        wait_for(lambda: count() >= goal)

    # A path cannot be taken by another test while the server is down, as a port could.
    with (
        tempfile.TemporaryDirectory() as short,
        os.fdopen(os.open(folder / "alive", os.O_RDONLY | os.O_NONBLOCK), "rb", 0) as alive,
    ):
        serve = ("serve", "study.toml", "--bind", f"ipc://{short}/server")
        work = ("work", serve[-1], "--study", "study.toml", "--spool", "spool")
        workers, dead, kept = [start(*work) for _ in range(WORKERS)], [], set()
        server = start(*serve)
        await_results(1)
        for _ in range(KILLS):
            if rng.random() < 0.5:  # or else it may be starting, and reading its files
                await_results(WORKERS + 1)
            time.sleep(rng.uniform(0, 0.05))
            slot = rng.randrange(WORKERS + 2)
            victim = workers[slot] if slot < WORKERS else server
            victim.kill()
            assert end(victim) == -signal.SIGKILL
            if victim is not server:
                dead.append(victim)
                workers[slot] = start(*work)
                continue
            # A worker goes on to another point only once its last result is acknowledged.
            acknowledged = [row for each in workers + dead for row in evaluated(each)[:-1]]
            study = stored()
            assert kept <= (kept := rows(study))
            assert set(points(acknowledged)) <= set(points(kept))
            server = start(*serve)

        await_results(WORKERS + 1)
        server.terminate()
        assert end(server) == 128 + signal.SIGTERM
        study = stored()
        budget = study.evaluations + len(study.pending) + 10
        shell.write("study.toml", STUDY.format(budget=budget))
        assert [end(each) for each in (start(*serve), *workers)] == [0] * (1 + WORKERS)
        wait_for(lambda: has_no_writer(alive))

    study = stored()
    assert (study.evaluations, study.failures, study.pending) == (budget, 0, ())
    assert len(set(study.history.ids)) == budget
    made = [row for each in workers + dead for row in evaluated(each)]
    assert kept <= rows(study) <= set(made)
    # The only work done twice is what a worker had in hand when it was killed.
    repeats = Counter(points(made)) - Counter(points(rows(study)))
    assert repeats <= Counter(points(row for each in dead for row in evaluated(each)[-1:]))
    assert not list(folder.glob("spool/*.json"))
