"""The study that the store's tests write, and other processes that write it."""

import multiprocessing
import os
import shutil
import signal
import sqlite3
import subprocess
import sys
import traceback
from contextlib import closing, contextmanager
from pathlib import Path

import asktell
from asktell.study import resumable
from tests.asktell.driving import BOX, patchy, run

ROOT = Path(__file__).parents[3]


def study(store=None, space=BOX, algorithm="delg", **arguments):
    arguments = {"seed": 1, "population": 10, **arguments}
    return asktell.create(algorithm, space, store=store, **arguments)


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def tell(optimizer, count=1):
    return run(optimizer, n=1, until=optimizer.evaluations + count)


def copied(path):
    return asktell.load(shutil.copy(path, path.with_name("copy.study")))


def in_child(work):
    """The exit code of a forked child that does `work`."""
    if not (child := os.fork()):
        try:
            work()
            os._exit(0)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(1)
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])


def killed(path, count, then=lambda optimizer: None, **arguments):
    def work():
        optimizer = tell(study(path, **arguments), count)
        then(optimizer)
        os.kill(os.getpid(), signal.SIGKILL)

    assert in_child(work) == -signal.SIGKILL


def elsewhere(code, *arguments):
    command = [sys.executable, "-c", code, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)


@contextmanager
def running_writer(path):
    """A process that writes the study until it is killed, and its count of results at each tell."""

    def write():
        resumable.SNAPSHOT_GAP = 0.02
        optimizer = study(path)
        while optimizer.evaluations < 100_000:
            batch = optimizer.ask(3)
            optimizer.tell(batch.ids, patchy(batch.x))
            os.write(end, b"%d\n" % optimizer.evaluations)

    start, end = os.pipe()
    process = multiprocessing.get_context("fork").Process(target=write)
    process.start()
    os.close(end)
    with os.fdopen(start) as lines:
        try:
            yield process, map(int, lines)
        finally:
            process.kill()
            process.join()
