"""The ask/tell loop in one call."""

from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack, suppress
from typing import Any

from numpy.typing import ArrayLike

from asktell.core.arrays import Floats
from asktell.core.outcome import Outcome
from asktell.core.space import SpaceLike
from asktell.optimizer import Optimizer
from asktell.registry import create
from asktell.running.executors import RECOUNT_SECONDS, Pool
from asktell.running.tasks import Task, Tasks
from asktell.study import inputs

Objective = Callable[[Floats], float | tuple[float | None, ArrayLike | None] | Outcome | None]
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

    `f` returns a value, an `Outcome`, or the tuple `(value, constraints)`, whose constraints are
    met at or below 0. An exception from `f` is a failed evaluation. If the first 20 evaluations
    all raise, or all of a smaller budget, the last exception is raised; an Outcome's `error` counts
    as a RuntimeError. Other arguments, such as `store`, `starts` or `target`, are `Optimizer`'s.

    If `f` stops working, or only ever returns None, the study is returned early with a warning and
    a `stop_reason`. Those failures cost no budget.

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
        tasks = Tasks(optimizer)
        if pool is None:
            _one_by_one(optimizer, f, tasks, show)
        else:
            _keep_full(f, tasks, pool, show)
        tasks.conclude()
    return optimizer


def _display(optimizer: Optimizer, stack: ExitStack) -> Show:
    from asktell.running.progress import Display  # rich is slow to load

    display = stack.enter_context(Display(optimizer))
    stack.callback(display.finish)
    return display.update


def _one_by_one(optimizer: Optimizer, f: Objective, tasks: Tasks, show: Show) -> None:
    # What is handed out is evaluated, so a whole generation would run on past a limit.
    size = None if optimizer.time_limit is None and optimizer.target is None else 1
    while not tasks.are_over:
        for task in tasks.start(1, size):
            show(None)
            tasks.finish(task, f, task.x)


def _keep_full(f: Objective, tasks: Tasks, pool: Pool, show: Show) -> None:
    running: dict[Future[Any], Task] = {}
    try:
        # Crashes are often quicker than good runs, so those still running get their say.
        while not (over := tasks.are_over) or not all(t.is_probe for t in running.values()):
            size = pool.size()
            room = 0 if over else max(0, size - len(running))
            for task in tasks.start(room, room):
                running[pool.submit(f, task.x)] = task
            show(size)
            wait(running, RECOUNT_SECONDS, FIRST_COMPLETED)
            # Asked afresh, since `wait` misses the futures that an executor's shutdown cancels.
            for future in [future for future in running if future.done()]:
                tasks.finish(running.pop(future), future.result)
    finally:
        for future in running:
            future.cancel()
        for future, task in running.items():  # on Ctrl-C or an error, keep what has finished
            if future.done() and not future.cancelled() and future.exception() is None:
                with suppress(ValueError):
                    tasks.record(task, future.result())
