"""One evaluation of an external simulator, from parameters to an outcome."""

import signal
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from asktell import Outcome
from bridge.core.exits import BadExit
from bridge.simulator import dakota, process
from bridge.simulator.failures import Failure
from bridge.simulator.inputs import Inputs
from bridge.simulator.output import Stream
from bridge.simulator.placeholders import Params
from bridge.simulator.reading import Reading
from bridge.simulator.spec import SimulatorSpec
from bridge.simulator.workspace import fresh_folder


class Simulator:
    """An evaluator that runs the command of `spec`, whose paths are relative to `base`.

    Whatever the program does wrong is a failed outcome that holds its last output.
    Several threads may call one simulator at once.
    """

    def __init__(self, spec: SimulatorSpec, base: Path) -> None:
        self.spec = spec
        self.base = Path(base).absolute()
        self._inputs: dict[tuple[str, ...], Inputs] = {}

    def check(
        self, names: Iterable[str], choices: Mapping[str, Iterable[object]] | None = None
    ) -> None:
        """Raise ValueError if the program, a file or a placeholder is wrong. Runs nothing."""
        inputs = self._resolve(names)
        for name, values in (choices or {}).items():
            inputs.check_values(name, values)

    def unused(self, names: Iterable[str]) -> list[str]:
        """The parameters that neither the command nor a template passes on."""
        names = tuple(names)
        return [name for name in names if name not in self._resolve(names).used]

    def __call__(self, candidate: int, params: Params) -> Outcome:
        inputs = self._resolve(params)
        with fresh_folder() as folder:
            argv = inputs.write(folder, candidate, params)
            reading, err = Reading(self.spec, folder), Stream()
            try:
                status = process.run(
                    argv, folder, self.spec.timeout, reading.feed, err.feed, inputs.environment
                )
            except OSError as error:
                return Outcome(error=f"cannot start {argv[0]}: {error.strerror}")
            outcome = self._judge(status, reading)
            if outcome.error is None:
                return outcome
            streams = {"stdout": reading.stdout, "stderr": err}
            lines = [outcome.error]
            lines += [f"{name}: {tail}" for name, s in streams.items() if (tail := s.tail())]
            if self.spec.keep_failed:
                failure = Failure(candidate, argv, outcome.error, streams)
                lines.append(failure.keep(folder, self.base, self.spec.keep_failed))
            return replace(outcome, error="\n".join(lines))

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

    def _resolve(self, names: Iterable[str]) -> Inputs:
        key = tuple(names)
        if key not in self._inputs:
            self._inputs[key] = Inputs(self.spec, self.base, key)
        return self._inputs[key]

    def _explain(self, status: int | None) -> str:
        if status is None:
            return f"timed out after {self.spec.timeout:g} s"
        if status < 0:
            return f"killed by signal {-status} ({signal.strsignal(-status)})"
        return f"exit status {status}"
