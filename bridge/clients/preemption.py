"""Keeps a simulator that a batch queue has ended from being told as a failure.

A queue signals a job's processes one by one, so the simulator may be gone seconds before its
worker hears. One that traps the signal exits as it would on any error. So a failure is held for a
while, and if the worker's own signal comes meanwhile, the candidate is handed back untold.
"""

import logging
import re
import time

from bridge.core.exits import BadExit

log = logging.getLogger(__name__)

SIGNAL_LAG = 5.0  # seconds; the longest that a failure is held
SHARE = 0.1  # of the time spent evaluating, which is all that frequent failures may add to it
BRIEF = 0.25  # seconds; a signal seldom falls within so short a run
OVERTIME = 90.0  # seconds; Slurm looks for jobs that are out of time every 30
RETRY = 10.0  # seconds between tries meanwhile

_JOB_OVER = re.compile(r"srun: error: .*Job/step already completing or completed")
_STEP_CANCELLED = re.compile(r"\*\*\* STEP \S+ ON \S+ CANCELLED AT ")


class FailureDelay:
    """One worker's allowance of time for holding failures, which evaluating refills."""

    def __init__(self) -> None:
        self._allowance = SIGNAL_LAG

    def after(self, outcome: object, seconds: float, *, failed: bool) -> None:
        """Wait as long as is due after an evaluation that took `seconds`."""
        self._allowance = min(self._allowance + SHARE * seconds, SIGNAL_LAG)
        timed_out = isinstance(outcome, BadExit) and outcome.status is None
        if not failed or timed_out:
            return
        pause = min(seconds, BRIEF)
        if seconds >= BRIEF or was_stopped(outcome):
            pause, self._allowance = max(pause, self._allowance), 0.0
        time.sleep(pause)


def wait_if_refused(error: str, earlier: int) -> bool:
    """Whether srun refused to start the simulator, which is then worth another try.

    Slurm starts no step in a job that is out of time, so every point would fail at once. It
    requeues only a job that it ends itself, so its signal gets time to come before the worker
    leaves. A job that is being suspended is refused in the same words, but only for that moment.
    `earlier` counts the refusals just before this one.
    """
    if not (refusal := _JOB_OVER.search(error)):
        return False
    if earlier * RETRY >= OVERTIME:
        raise ChildProcessError(f"this worker's Slurm job is over: {refusal[0]}")
    if not earlier:
        log.warning("srun starts no simulator, as this job is out of time or suspended. Waiting.")
    time.sleep(RETRY)
    return True


def was_stopped(outcome: object) -> bool:
    """Whether the simulator was asked to stop, as its status or else Slurm's own words show."""
    if not isinstance(outcome, BadExit) or outcome.status is None:
        return False
    return outcome.stopped or bool(_STEP_CANCELLED.search(outcome.error or ""))
