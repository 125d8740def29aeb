"""The study that the store's tests write; as a script, a writer that runs until it is killed."""

import sqlite3
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import asktell
from asktell.store import database
from asktell.study import resumable
from tests.asktell.driving import BOX, patchy

ROOT = Path(__file__).parents[3]


def study(store=None, space=BOX, algorithm="delg", **arguments):
    arguments = {"seed": 1, "population": 10, **arguments}
    return asktell.create(algorithm, space, store=store, **arguments)


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def files(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@contextmanager
def running_writer(path, journal_mode):
    """A process that prints its count of results after each tell, killed at the end."""
    command = [sys.executable, "-m", __name__, str(path), journal_mode]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()


if __name__ == "__main__":
    database.is_local = lambda path: sys.argv[2] == "wal"
    resumable.SNAPSHOT_GAP = 0.02
    optimizer = study(sys.argv[1])
    while optimizer.evaluations < 100_000:
        batch = optimizer.ask(3)
        optimizer.tell(batch.ids, patchy(batch.x))
        print(optimizer.evaluations, flush=True)
