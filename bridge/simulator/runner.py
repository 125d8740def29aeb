"""One evaluation of an external simulator, from parameters to an outcome."""

import logging
import re
import shlex
import signal
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from asktell import Outcome
from bridge.core.exits import BadExit
from bridge.simulator import dakota, process
from bridge.simulator.failures import Failure
from bridge.simulator.inputs import Inputs
from bridge.simulator.kept import INDEX, INPUT, Kept
from bridge.simulator.output import Stream
from bridge.simulator.placeholders import Params
from bridge.simulator.reading import Reading
from bridge.simulator.spec import SimulatorSpec
from bridge.simulator.workspace import fresh_folder

log = logging.getLogger(__name__)

_OPTION_ERROR = re.compile(r"(?i)usage:|(unknown|unrecogni[sz]ed|invalid|no such) (option|arg)")


class CannotStart(OSError):
    """The system would not run the program."""


@dataclass(frozen=True)
class Run:
    """One evaluation, with all that there is to show of it."""

    argv: list[str]
    outcome: Outcome
    reading: Reading
    streams: dict[str, Stream]


class Simulator:
    """An evaluator that runs the command of `spec`, whose paths are relative to `base`.

    Whatever the program does wrong is a failed outcome that holds its last output.
    Several threads may call one simulator at once.
    """

    def __init__(self, spec: SimulatorSpec, base: Path) -> None:
        self.spec = spec
        self.base = Path(base).absolute()
        self._inputs: dict[tuple[str, ...], Inputs] = {}
        self._study_id = ""
        self._warned: set[str] = set()

    def check(
        self, names: Iterable[str], choices: Mapping[str, Iterable[object]] | None = None
    ) -> None:
        """Raise ValueError if the program, a file or a placeholder is wrong. Runs nothing."""
        inputs = self.inputs(names)
        for name, values in (choices or {}).items():
            inputs.check_values(name, values)

    def unused(self, names: Iterable[str]) -> list[str]:
        """The parameters that neither the command nor a template passes on."""
        names = tuple(names)
        return [name for name in names if name not in self.inputs(names).used]

    def inputs(self, names: Iterable[str]) -> Inputs:
        key = tuple(names)
        if key not in self._inputs:
            self._inputs[key] = Inputs(self.spec, self.base, key)
        return self._inputs[key]

    def admit_candidate(self, study_id: str, params: Params) -> None:
        """For a worker to call first. Raises ValueError if the program would read another point.

        It also names the study under which folders are kept.
        """
        self._study_id = study_id
        try:
            inputs = self.inputs(params)
        except ValueError:  # the evaluation fails with this
            return
        if loss := inputs.loss(params):
            raise ValueError(
                f"{loss}, so the server would record a point that was never evaluated. Give the "
                "server the same format, in the [simulator] of its study.toml and with its "
                "templates, or give the parameter a step"
            )

    def __call__(self, candidate: int, params: Params) -> Outcome:
        if loss := self.inputs(params).loss(params):
            self._warn_once("rounding", f"{loss}, so the result is that of another point.")
        with fresh_folder() as folder:
            try:
                run = self.run_in(folder, candidate, params)
            except CannotStart as error:
                return Outcome(error=str(error))
            outcome = run.outcome
            if outcome.error is not None:
                outcome = self._failed(run, folder, candidate)
            if self.spec.keep == "all" or (self.spec.keep == "optima" and outcome.error is None):
                self._keep(run, folder, candidate, params)
            return outcome

    def run_in(self, folder: Path, candidate: int, params: Params) -> Run:
        """Fill the empty `folder`, and run the program there."""
        inputs = self.inputs(params)
        inputs.write(folder, candidate, params)
        argv = inputs.argv(params)
        reading, err = Reading(self.spec, folder), Stream()
        environment = inputs.environment(candidate)
        try:
            status = process.run(
                argv, folder, self.spec.timeout, reading.feed, err.feed, environment
            )
        except OSError as error:
            raise CannotStart(f"cannot start {argv[0]}: {error.strerror}") from None
        outcome = self._judge(status, reading)
        if (
            outcome.error
            and _OPTION_ERROR.search(err.tail())
            and (hint := inputs.option_hint(params))
        ):
            outcome = replace(outcome, error=f"{outcome.error}; {hint}")
        return Run(argv, outcome, reading, {"stdout": reading.stdout, "stderr": err})

    def _failed(self, run: Run, folder: Path, candidate: int) -> Outcome:
        reason = str(run.outcome.error)
        lines = [reason]
        lines += [f"{name}: {tail}" for name, s in run.streams.items() if (tail := s.tail())]
        if self.spec.keep_failed:
            failure = Failure(candidate, run.argv, reason, run.streams)
            lines.append(failure.keep(folder, self.base, self.spec.keep_failed))
        return replace(run.outcome, error="\n".join(lines))

    def _keep(self, run: Run, folder: Path, candidate: int, params: Params) -> None:
        """A folder that cannot be kept is never worth the result."""
        kept = Kept(self.base, self._study_id)
        if self.spec.keep == "optima" and not (kept.path / INDEX).exists():
            self._warn_once(
                "unshared",
                f'keep = "optima" keeps no folder here, as the server does not look after '
                f'{kept.path}. Run from the server\'s own folder, or set keep = "all".',
            )
            return
        lines = [f"{name} = {value}" for name, value in params.items()]
        lines.append(f"\ncommand: {shlex.join(run.argv)}\n")
        extras = {f"asktell-{name}.txt": stream.end() for name, stream in run.streams.items()}
        extras[INPUT] = "\n".join(lines).encode(errors="surrogateescape")
        try:
            kept.add(candidate, folder, extras, failed=run.outcome.error is not None)
        except OSError as error:
            self._warn_once("disk", f"A folder could not be kept in {kept.path}: {error!s:.200}")

    def _warn_once(self, topic: str, message: str) -> None:
        if topic not in self._warned:
            self._warned.add(topic)
            log.warning("%s", message)

    def _judge(self, status: int | None, reading: Reading) -> Outcome:
        outcome = reading.outcome()
        if status == 0:
            return outcome
        reason = self._explain(status)
        if self.spec.dakota and status in dakota.HARMLESS_STATUSES:
            if outcome.error is None:
                return outcome
            reason += f", and {outcome.error}"
        return BadExit(error=reason, info=outcome.info, status=status)

    def _explain(self, status: int | None) -> str:
        if status is None:
            return f"timed out after {self.spec.timeout:g} s"
        if status < 0:
            return f"killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exit status {status}"
