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
from contextlib import ExitStack, suppress
from typing import Any

from numpy.typing import ArrayLike

from asktell.core.arrays import Floats
from asktell.core.results import Note
from asktell.core.space import SpaceLike
from asktell.optimizer import Optimizer
from asktell.registry import create
from asktell.running.executors import RECOUNT_SECONDS, Pool
from asktell.study import inputs

HOPELESS = 20
"""So many exceptions with no success mean a mistake in the function, not a hard region."""

Objective = Callable[[Floats], float | tuple[float | None, ArrayLike | None] | None]
Show = Callable[[int | None], None]
"""Shows progress, given the number of workers."""


def optimize(
    f: Objective,
    space: SpaceLike,
    *,
    budget: int,
    algorithm: str = "atlas",
    executor: Executor | None = None,
    workers: int | None = None,
    progress: bool = False,
    **arguments: Any,
) -> Optimizer:
    """Spend `budget` evaluations of `f(x)`, and return the optimiser.

    `f` returns a value, or the tuple `(value, constraints)`, whose constraints are met at or
    below 0. An exception from `f` is a failed evaluation. If the first 20 evaluations all raise,
    or all of a smaller budget, the last exception is raised. Other arguments, such as `seed` and
    `store`, are `Optimizer`'s.

    Args:
        executor: Where to run `f`: an executor or a Dask client; in this thread if None.
        workers: How many evaluations to keep in flight; by default the executor's size.
        progress: Whether to show progress, in the notebook or on standard error.
    """
    if budget is None:
        raise ValueError("optimize() needs a budget, or it would never return")
    if not callable(f):
        raise ValueError(f"f must be a function of one point, got {f!r:.80}")
    if "constraints" in arguments:
        raise ValueError("constraints is no argument: have f return (value, constraints)")
    if workers is not None and executor is None:
        raise ValueError("workers needs an executor, such as ProcessPoolExecutor(workers)")
    progress = inputs.flag("progress", progress)
    pool = None if executor is None else Pool(executor, workers)
    with create(algorithm, space, budget=budget, **arguments) as optimizer, ExitStack() as stack:
        show = _display(optimizer, stack) if progress else lambda workers: None
        if pool is None:
            _one_by_one(optimizer, f, show)
        else:
            _keep_full(optimizer, f, pool, show)
    return optimizer


def _display(optimizer: Optimizer, stack: ExitStack) -> Show:
    from asktell.running.progress import Display  # rich is slow to load

    display = stack.enter_context(Display(optimizer))
    stack.callback(display.finish)
    return display.update


class _Teller:
    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._exceptions = 0

    def tell(self, id_: int, call: Callable[..., Any], *arguments: Any) -> None:
        optimizer = self._optimizer
        try:
            result = call(*arguments)
        except (BrokenExecutor, CancelledError) as error:  # no fault of the point: it stays pending
            error.add_note("asktell stopped. With store=, the same call resumes from here.")
            raise
        except Exception as error:
            optimizer.tell(id_, None, notes=[Note(error=f"{type(error).__name__}: {error}")])
            self._exceptions += 1
            enough = self._exceptions >= HOPELESS or optimizer.done
            if enough and optimizer.failures == optimizer.evaluations:
                error.add_note(f"asktell stopped: all {optimizer.failures} evaluations failed.")
                raise
        else:
            self._record(id_, result)

    def _record(self, id_: int, result: Any) -> None:
        try:
            if isinstance(result, tuple) and len(result) == 2:
                self._optimizer.tell(id_, result[0], [result[1]])
            else:
                self._optimizer.tell(id_, result)
        except ValueError as error:
            if type(error) is ValueError:  # a StoreError is no fault of f
                error.add_note(f"f must return a value or (value, constraints), got {result!r:.80}")
            raise


def _one_by_one(optimizer: Optimizer, f: Objective, show: Show) -> None:
    teller = _Teller(optimizer)
    while not optimizer.done:
        batch = optimizer.ask()
        for id_, x in zip(batch.ids.tolist(), batch.x, strict=True):
            show(None)
            teller.tell(id_, f, x)


def _keep_full(optimizer: Optimizer, f: Objective, pool: Pool, show: Show) -> None:
    teller = _Teller(optimizer)
    running: dict[Future[Any], int] = {}
    try:
        while not optimizer.done:
            size = pool.size()
            batch = optimizer.ask(max(0, size - len(running)))
            for id_, x in zip(batch.ids.tolist(), batch.x, strict=True):
                running[pool.submit(f, x)] = id_
            show(size)
            wait(running, RECOUNT_SECONDS, FIRST_COMPLETED)
            # Asked afresh, since `wait` misses the futures that an executor's shutdown cancels.
            for future in [future for future in running if future.done()]:
                teller.tell(running.pop(future), future.result)
    finally:
        for future in running:
            future.cancel()
        for future, id_ in running.items():  # on Ctrl-C or an error, keep what has finished
            if future.done() and not future.cancelled() and future.exception() is None:
                with suppress(ValueError):
                    teller.tell(id_, future.result)
