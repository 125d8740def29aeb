"""What differs between executors: how to submit to one, and how much it runs at once."""

import sys
import time
import warnings
from concurrent.futures import Executor
from functools import partial
from typing import Any

from asktell.study import inputs

DEFAULT_WORKERS = 4
RECOUNT_SECONDS = 1.0
"""How often to ask a cluster its size, since workers come and go."""


class Pool:
    """An executor or a Dask client, and the number of evaluations that fills it."""

    def __init__(self, executor: Executor, workers: int | None) -> None:
        dask: Any = sys.modules.get("distributed")  # loaded already, if the executor is Dask's
        if dask and isinstance(executor, dask.Client):
            executor = executor.get_executor()
        if isinstance(executor, type) or not callable(getattr(executor, "submit", None)):
            raise ValueError(
                "executor must be a concurrent.futures executor, such as "
                f"ProcessPoolExecutor(4), or a Dask client; got {executor!r:.80}"
            )
        self.submit = executor.submit
        self._cluster: Any = None
        self._next_count = 0.0
        if dask and isinstance(executor, dask.cfexecutor.ClientExecutor):
            # Or Dask would answer a noisy study's repeated point with the result it has.
            self.submit = partial(executor.submit, pure=False)
            if workers is None:
                self._cluster, workers = executor._client, 1
        self._size = inputs.whole_number("workers", _size(executor, workers), 1)

    def size(self) -> int:
        if self._cluster is not None and time.monotonic() >= self._next_count:
            # With no workers yet, one task waits for the first.
            self._size = max(1, sum(self._cluster.nthreads().values()))
            self._next_count = time.monotonic() + RECOUNT_SECONDS
        return self._size


def _size(executor: Executor, workers: int | None) -> int:
    if workers is None:
        workers = getattr(executor, "_max_workers", None)
    if workers is None:
        warnings.warn(
            f"cannot tell the size of a {type(executor).__name__}, so {DEFAULT_WORKERS} "
            "evaluations will run at once; pass workers= to fill it",
            stacklevel=4,
        )
        return DEFAULT_WORKERS
    return workers
