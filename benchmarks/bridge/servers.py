"""The servers that are measured, each in a process of its own."""

import math
import multiprocessing
import random
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from multiprocessing.connection import Connection
from pathlib import Path

import msgpack
import zmq

DIMENSION = 5
SPACE = [(-5.0, 5.0)] * DIMENSION


def rastrigin(x: Sequence[float]) -> float:
    return sum(each * each + 10 * (1 - math.cos(2 * math.pi * each)) for each in x)


@contextmanager
def running(server: Callable[..., None], *arguments: object) -> Iterator[tuple[str, int]]:
    """The endpoint and process id of a server, which is killed at the end."""
    context = multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    process = context.Process(target=server, args=(theirs, *arguments), daemon=True)
    process.start()
    theirs.close()
    try:
        yield ours.recv(), process.pid or 0
    finally:
        process.kill()
        process.join()


def study(pipe: Connection, store: Path, algorithm: str, lease: float = 60.0) -> None:
    import asktell
    import bridge

    optimizer = asktell.create(algorithm, SPACE, budget=10**7, seed=1, store=store)
    with bridge.Server(optimizer, lease=lease) as server:
        pipe.send(server.endpoint)
        server.run()


def bare(pipe: Connection, store: Path) -> None:
    """The least that is as durable: random points, no checks, one synced commit a request."""
    database = sqlite3.connect(store)
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON;"
        "CREATE TABLE candidates (id INTEGER PRIMARY KEY, x BLOB);"
        "CREATE TABLE results (id INTEGER PRIMARY KEY, value REAL);"
    )
    socket = zmq.Context().socket(zmq.ROUTER)
    socket.bind("tcp://127.0.0.1:*")
    pipe.send(socket.getsockopt_string(zmq.LAST_ENDPOINT))
    rng = random.Random(1)
    while True:
        *envelope, body = socket.recv_multipart()
        request, candidates = msgpack.unpackb(body), []
        with database:
            for result in request.get("results", ()):
                database.execute("INSERT INTO results VALUES (:id, :value)", result)
            for _ in range(request.get("n", 0)):
                x = [rng.uniform(*bounds) for bounds in SPACE]
                query = "INSERT INTO candidates VALUES (NULL, ?)"
                id_ = database.execute(query, (msgpack.packb(x),)).lastrowid
                candidates.append({"id": id_, "x": x})
        reply = {"status": "ok", "candidates": candidates}
        socket.send_multipart([*envelope, msgpack.packb(reply)])
