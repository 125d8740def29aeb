"""`asktell run`: the server and local workers together."""

import math
import os
from pathlib import Path
from typing import Annotated

import typer

MOST_WORKERS = 512  # more than a machine has cores: probably a slip


def run(
    study_toml: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study to run.")],
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            max=MOST_WORKERS,
            help="Evaluations at once; by default one for each core.",
        ),
    ] = None,
    wait: Annotated[
        bool, typer.Option("--wait", help="If the simulator is down, wait until it works again.")
    ] = False,
) -> None:
    """Run a study on this machine. Run it again and it resumes."""
    from bridge.cli.editing import EditMonitor
    from bridge.cli.keeping import Keeper
    from bridge.cli.pool import Pool
    from bridge.cli.session import announce, conclude, conduct
    from bridge.cli.simulators import simulator_of
    from bridge.simulator.parts import parts_of
    from bridge.studies.definition import read_study

    study = read_study(study_toml)
    simulator = simulator_of(study, study_toml)
    own = study_toml.absolute(), study.store
    with study.open() as optimizer:
        stopped_by, keeper = None, Keeper(optimizer, study)
        if not (was_done := optimizer.done) or optimizer.doubted:
            announce(optimizer, study.store)
            size = workers or min(_cores(), MOST_WORKERS)
            if optimizer.budget is not None:
                size = min(size, max(optimizer.budget - optimizer.evaluations, 1))
            pool = Pool(optimizer, simulator, size, wait, own)
            with pool.server:
                stopped_by = conduct(optimizer, pool.server, keeper, pool)
        else:
            EditMonitor(optimizer, parts_of(simulator.spec, simulator.base, own)).warn_now()
        conclude(optimizer, study.store, stopped_by)
        # A run that its time limit has just ended evaluates no more; the next makes the folders.
        late = not was_done and optimizer.elapsed >= (optimizer.time_limit or math.inf)
        keeper.finish(None if late else simulator)


def local_worker() -> None:
    """One worker process of `run`, which alone may start it."""
    from bridge.cli.pool import follow_orders

    follow_orders()


def _cores() -> int:
    """The cores that this process may use, which under a batch queue is not all of them."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
