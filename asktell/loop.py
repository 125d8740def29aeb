"""The ask/tell loop in one call."""

from collections.abc import Callable
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    wait,
)
from contextlib import suppress
from typing import Any

from asktell import inputs
from asktell.arrays import Floats
from asktell.optimizer import Optimizer
from asktell.registry import create
from asktell.space import SpaceLike
from asktell.views import Note

HOPELESS = 20
"""So many exceptions with no success mean a mistake in the function, not a hard region."""
DEFAULT_WORKERS = 4

Objective = Callable[[Floats], float | None]


def optimize(
    f: Objective,
    space: SpaceLike,
    *,
    budget: int,
    algorithm: str = "atlas",
    executor: Executor | None = None,
    workers: int | None = None,
    **arguments: Any,
) -> Optimizer:
    """Spend `budget` evaluations of `f(x)`, and return the optimiser.

    An exception from `f` is a failed evaluation. If the first 20 evaluations all raise, or all
    of a smaller budget, the last exception is raised. Other arguments, such as `seed` and
    `store`, are `Optimizer`'s.

    Args:
        executor: Where to run `f`; in this thread if None.
        workers: How many evaluations to keep in flight; by default the executor's size.
    """
    if budget is None:
        raise ValueError("optimize() needs a budget, or it would never return")
    if not callable(f):
        raise ValueError(f"f must be a function of one point, got {f!r:.80}")
    if workers is not None and executor is None:
        raise ValueError("workers needs an executor, such as ProcessPoolExecutor(workers)")
    size = getattr(executor, "_max_workers", DEFAULT_WORKERS) if workers is None else workers
    size = inputs.whole_number("workers", size, 1)
    with create(algorithm, space, budget=budget, **arguments) as optimizer:
        teller = _Teller(optimizer)
        if executor is None:
            while not optimizer.done:
                batch = optimizer.ask()
                for id_, x in zip(batch.ids.tolist(), batch.x, strict=True):
                    teller.tell(id_, f, x)
        else:
            _keep_full(optimizer, teller, f, executor, size)
    return optimizer


class _Teller:
    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._exceptions = 0

    def tell(self, id_: int, call: Callable[..., Any], *arguments: Any) -> None:
        optimizer = self._optimizer
        try:
            value = call(*arguments)
        except (BrokenExecutor, CancelledError):  # no fault of the point, which stays pending
            raise
        except Exception as error:
            optimizer.tell(id_, None, notes=[Note(error=f"{type(error).__name__}: {error}")])
            self._exceptions += 1
            enough = self._exceptions >= HOPELESS or optimizer.done
            if enough and optimizer.failures == optimizer.evaluations:
                error.add_note(f"asktell stopped: all {optimizer.failures} evaluations failed.")
                raise
        else:
            optimizer.tell(id_, value)


def _keep_full(
    optimizer: Optimizer, teller: _Teller, f: Objective, executor: Executor, size: int
) -> None:
    running: dict[Future[Any], int] = {}
    try:
        while not optimizer.done:
            batch = optimizer.ask(size - len(running))
            for id_, x in zip(batch.ids.tolist(), batch.x, strict=True):
                running[executor.submit(f, x)] = id_
            finished = wait(running, return_when=FIRST_COMPLETED).done
            for future in sorted(finished, key=running.__getitem__):
                teller.tell(running.pop(future), future.result)
    finally:
        for future in running:
            future.cancel()
        for future, id_ in running.items():  # on Ctrl-C or an error, keep what has finished
            if future.done() and not future.cancelled() and future.exception() is None:
                with suppress(ValueError):
                    optimizer.tell(id_, future.result())
