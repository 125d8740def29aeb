"""What `asktell report` costs on a large study: python -m benchmarks.report PAGE [EVALUATIONS]"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import asktell
from bridge.cli.report import render


def study(evaluations: int) -> asktell.Optimizer:
    """Himmelblau's function with a corner that fails, as if on 16 workers."""
    optimizer = asktell.create("dels", [(-6, 6)] * 2, budget=evaluations, seed=1, population=10_000)
    while not optimizer.done:
        batch = optimizer.ask()
        a, b = batch.x.T
        failed = a + b > 8
        values = np.where(failed, np.nan, (a**2 + b - 11) ** 2 + (a + b**2 - 7) ** 2)
        notes = [
            asktell.Note(f"run {id_} diverged" if bad else None, worker=f"node{id_ % 16}")
            for id_, bad in zip(batch.ids.tolist(), failed, strict=True)
        ]
        optimizer.tell(batch.ids, values, notes=notes)
    return optimizer


def main(page: str, evaluations: str = "1000000") -> None:
    with tempfile.TemporaryDirectory() as folder:
        store = Path(folder) / "large.study"
        study(int(evaluations)).save(store)
        start = time.process_time()
        optimizer = asktell.load(store)
        loaded = time.process_time()
        size = Path(page).write_bytes(render(optimizer, store.name).encode())
    print(f"CPU seconds: {loaded - start:.1f} to load, {time.process_time() - loaded:.1f} to draw")
    print(f"page: {size / 1000:.0f} kB")


if __name__ == "__main__":
    main(*sys.argv[1:])
