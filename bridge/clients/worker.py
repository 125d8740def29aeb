"""A worker: ask, evaluate, tell, until the study is done."""

import logging
import signal
import time
import traceback
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from asktell.core import Outcome, outcome_of, why_failed
from bridge.clients.holder import PARTING, LeaseHolder
from bridge.clients.preemption import FailureDelay, wait_if_refused, was_stopped
from bridge.clients.spool import Finished, Spool
from bridge.core.exits import SIGNAL_STATUS
from bridge.core.fingerprints import Fingerprint, Parts
from bridge.core.signals import handling
from bridge.protocol import endpoints, wire
from bridge.protocol.keys import Credentials, KeySource, PathLike
from bridge.protocol.parameters import named_x, params_of
from bridge.protocol.wire import Message, ProtocolError

log = logging.getLogger(__name__)

Evaluator = Callable[[int, dict[str, Any]], Outcome]
"""Evaluates one candidate, given its id and its parameters by name."""


class Worker:
    """Evaluates a server's candidates, one at a time, in the thread that calls `run`.

    It may start before the server and outlives the server's restarts: it waits `timeout` seconds
    for each answer, by default for ever. `name` is stored with its results and must be unique.

    A result stays in the folder `spool` until it is acknowledged, and a later worker of the same
    study delivers what it finds there. `key` and `server_key` are files from `asktell keygen`.
    """

    parts = Parts({}, {}, {}, {})
    """The simulator's, whose fingerprint goes with each success. It is for the command line."""

    def __init__(
        self,
        endpoint: str,
        evaluator: Evaluator,
        *,
        name: str | None = None,
        timeout: float | None = None,
        spool: PathLike | None = None,
        key: KeySource | None = None,
        server_key: KeySource | None = None,
    ) -> None:
        endpoints.check_connect(endpoint)
        self._endpoint = endpoint
        self._evaluator = evaluator
        self._params_of = named_x if isinstance(evaluator, FunctionEvaluator) else params_of
        self._name = name
        self._timeout = timeout
        self._folder = spool and Path(spool).absolute()  # the evaluator may change folder
        self._credentials = Credentials.read(key, server_key)
        self._unsent: Finished | None = None
        self._delay = FailureDelay()

    def run(self) -> int:
        """Work until the study is done, and return the number of evaluations made.

        Ctrl-C and SIGTERM hand the candidate back, then raise KeyboardInterrupt and SystemExit.
        Raises ProtocolError if the server turns out to run another study, and PermissionError if
        it refuses the keys.
        """
        with (
            handling(signal.SIGTERM, _terminate, replacing=signal.SIG_DFL),
            closing(
                LeaseHolder(self._endpoint, self._name, self._timeout, self._credentials)
            ) as holder,
        ):
            spool = Spool(self._folder, holder.hello()["study"])
            try:
                _deliver_left(holder, spool, spool)
                return self._work(holder, spool)
            finally:
                holder.timeout = PARTING
                unsent, self._unsent = self._unsent, None
                with suppress(OSError, ProtocolError):
                    if unsent is not None:
                        spool.keep(unsent)  # the signal may have come in the middle of keeping it
                        _deliver_left(holder, spool, [unsent])
                    if holder.done:
                        _deliver_left(holder, spool, spool)

    def _work(self, holder: LeaseHolder, spool: Spool) -> int:
        evaluations = 0
        candidates: list[Message] = []
        study, name = holder.hello()["study"], holder.connection.worker
        while not holder.done:
            candidates = candidates or holder.ask(1)
            if not candidates:
                time.sleep(holder.retry_after)
                continue
            id_, x = candidates[0]["id"], candidates[0]["x"]
            self._unsent = spool.find(id_, x)
            if self._unsent is None:
                params = self._params_of(holder.hello(), x)
                if admit := getattr(self._evaluator, "admit_candidate", None):
                    admit(study, params)  # a simulator that would round it ends this worker
                self._unsent = Finished(study, name, x, self._evaluate(id_, params))
                spool.keep(self._unsent)
                evaluations += 1
            if not holder.done:  # once it is, the server may have left: `run` makes a brief try
                candidates = _deliver(holder, self._unsent.result)
                self._unsent = None
                spool.forget(id_)
        return evaluations

    def _evaluate(self, id_: int, params: dict[str, Any]) -> Message:
        outcome, result = self._attempt(id_, params)
        if was_stopped(outcome):  # only once, as some programs end themselves in this way
            log.warning("A signal ended the simulator; evaluating candidate %d once more.", id_)
            _, result = self._attempt(id_, params)
        return result

    def _attempt(
        self, id_: int, params: dict[str, Any], refusals: int = 0
    ) -> tuple[Outcome | None, Message]:
        """The evaluator's outcome, None if it raised, and the result to tell."""
        outcome, started = None, time.perf_counter()
        try:
            with self.parts.evaluating() as fingerprint:
                outcome = self._evaluator(id_, params)
            result = _fields(outcome_of(outcome), fingerprint)
        except Exception as error:
            result = {"error": wire.clip_error(_explain(error))}
        seconds = time.perf_counter() - started
        if wait_if_refused(result.get("error", ""), refusals):
            return self._attempt(id_, params, refusals + 1)
        self._delay.after(outcome, seconds, failed="error" in result)
        return outcome, {"id": id_, "seconds": seconds, **result}


def work(
    endpoint: str,
    f: Callable[[Any], Any],
    *,
    name: str | None = None,
    timeout: float | None = None,
    spool: PathLike | None = None,
    key: KeySource | None = None,
    server_key: KeySource | None = None,
) -> int:
    """Run a Worker around `f(x)`, where x is an array; return the number of evaluations made.

    `f` returns what it would to `asktell.optimize`: a number, `(value, constraints)` or an Outcome.
    None, NaN or an exception is a failed evaluation.
    """
    return Worker(
        endpoint,
        FunctionEvaluator(f),
        name=name,
        timeout=timeout,
        spool=spool,
        key=key,
        server_key=server_key,
    ).run()


class FunctionEvaluator:
    """An evaluator around `f(x)`. A worker gives it the index of a string, as `x` holds that."""

    def __init__(self, f: Callable[[Any], Any]) -> None:
        import numpy as np  # only here: a worker around a command starts faster without it

        self._f, self._array = f, np.array

    def __call__(self, id_: int, params: dict[str, Any]) -> Outcome:
        try:
            answer = self._f(self._array(list(params.values()), dtype=float))
        except SystemExit as request:
            if isinstance(request, _Terminated):
                raise
            return Outcome(error=f"the function called sys.exit({request.code!r})")
        return outcome_of(answer)


class _Terminated(SystemExit):
    """SIGTERM, as against an exit that the user's function asked for."""


def _terminate() -> None:
    raise _Terminated(SIGNAL_STATUS + signal.SIGTERM)


def _deliver(holder: LeaseHolder, result: Message) -> list[Message]:
    """Tell a result, and return the next candidate if there is one."""
    try:
        return holder.tell([result], n=1)
    except ProtocolError as error:
        if error.code not in ("invalid", "too_large"):
            raise
        # Say, the wrong number of constraints. Leaving would pass the fault to the next worker.
        told = "the result" if "residuals" in result else f"the value {result.get('value')}"
        reason = f"{told} was refused: {error}"
        return holder.tell([{"id": result["id"], "error": reason}], n=1)


def _deliver_left(holder: LeaseHolder, spool: Spool, left: Iterable[Finished]) -> None:
    """Tell results in the name of the workers that made them, and ask for nothing."""
    for finished in left:
        try:
            holder.request("tell", results=[finished.result], worker=finished.worker)
        except ProtocolError as error:
            if error.code not in ("invalid", "too_large", "unknown_id"):
                raise
            log.warning("The result kept for candidate %d was refused: %s", finished.id, error)
        spool.forget(finished.id)


def _fields(outcome: Outcome, fingerprint: Fingerprint) -> Message:
    fields: Message
    if error := outcome.error or why_failed(outcome.value, outcome.constraints, outcome.residuals):
        fields = {"error": wire.clip_error(error)}
    else:
        residuals = outcome.residuals
        fields = {"residuals": list(residuals)} if residuals else {"value": outcome.value}
        if outcome.constraints is not None:
            fields["constraints"] = list(outcome.constraints)
        if fingerprint:
            fields["fingerprint"] = fingerprint
    if outcome.info is not None:
        fields["info"] = wire.fitted_info(outcome.info)
    return fields


def _explain(error: Exception) -> str:
    """The exception first, for tables that show one line, then where the user's code raised it."""
    ours = (__file__, outcome_of.__code__.co_filename)
    frames = [
        each for each in traceback.extract_tb(error.__traceback__) if each.filename not in ours
    ]
    lines = traceback.format_exception_only(error) + traceback.format_list(frames)
    return "".join(lines).rstrip()
