"""The ask/tell loop in one call."""

import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import ExitStack, nullcontext, suppress
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from asktell.core.arrays import Floats
from asktell.core.numbers import flag
from asktell.core.outcome import Outcome
from asktell.core.space import SpaceLike
from asktell.optimizer import Optimizer
from asktell.registry import create
from asktell.running.executors import RECOUNT_SECONDS, Pool
from asktell.running.tasks import Task, Tasks
from asktell.store.observations import SHORTEST_BEAT, Running

if TYPE_CHECKING:
    from asktell.running.progress import Display

Objective = Callable[[Floats], float | tuple[float | None, ArrayLike | None] | Outcome | None]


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
    progress = flag("progress", progress)
    pool = None if executor is None else Pool(executor, workers)
    with create(algorithm, space, budget=budget, **arguments) as optimizer, ExitStack() as stack:
        display = _display(optimizer, stack) if progress else None
        tasks = Tasks(optimizer)
        if not tasks.are_over:
            optimizer.note_running(serial=pool is None)
            stack.callback(optimizer.note_end_of_run)
        if pool is None:
            _one_by_one(optimizer, f, tasks, display)
        else:
            _keep_full(optimizer, f, tasks, pool, display)
        tasks.conclude()
    return optimizer


def _display(optimizer: Optimizer, stack: ExitStack) -> "Display":
    from asktell.running.progress import Display  # rich is slow to load

    display = stack.enter_context(Display(optimizer))
    stack.push(lambda kind, *_: display.finish(interrupted=kind is KeyboardInterrupt))
    return display


def _one_by_one(
    optimizer: Optimizer, f: Objective, tasks: Tasks, display: "Display | None"
) -> None:
    # What is handed out is evaluated, so a whole generation would run on past a limit.
    size = None if optimizer.time_limit is None and optimizer.target is None else 1
    with display.during_calls() if display else nullcontext() as call:
        while not tasks.are_over:
            for task in tasks.start(1, size):
                if display and call:
                    # Not inside `call`, where an error of the view would count as one of `f`.
                    display.update(None, [Running(task.id, 0.0)])
                    tasks.finish(task, call, task.id, f, task.x)
                else:
                    tasks.finish(task, f, task.x)


def _keep_full(
    optimizer: Optimizer, f: Objective, tasks: Tasks, pool: Pool, display: "Display | None"
) -> None:
    running: dict[Future[Any], Task] = {}
    began: dict[Future[Any], float] = {}
    next_look = 0.0
    try:
        # Crashes are often quicker than good runs, so those still running get their say.
        while not (over := tasks.are_over) or not all(t.is_probe for t in running.values()):
            size = pool.size()
            room = 0 if over else max(0, size - len(running))
            for task in tasks.start(room, room):
                running[future := pool.submit(f, task.x)] = task
                began[future] = time.monotonic()
            if (now := time.monotonic()) >= next_look or display:
                under_way = [Running(running[each].id, now - at) for each, at in began.items()]
                optimizer.note_running(under_way)
                next_look = now + SHORTEST_BEAT
                if display:
                    display.update(size, under_way)
            wait(running, RECOUNT_SECONDS, FIRST_COMPLETED)
            # Asked afresh, since `wait` misses the futures that an executor's shutdown cancels.
            for future in [future for future in running if future.done()]:
                del began[future]
                tasks.finish(running.pop(future), future.result)
    finally:
        for future in running:
            future.cancel()
        for future, task in running.items():  # on Ctrl-C or an error, keep what has finished
            if future.done() and not future.cancelled() and future.exception() is None:
                with suppress(ValueError):
                    tasks.record(task, future.result())
