"""One evaluation of an external simulator, from parameters to an outcome."""

import signal
from collections.abc import Iterable
from pathlib import Path

from bridge.outcome import Outcome
from bridge.simulator import process
from bridge.simulator.inputs import Inputs
from bridge.simulator.output import Result, Stream
from bridge.simulator.placeholders import Params
from bridge.simulator.spec import SimulatorSpec
from bridge.simulator.workspace import fresh_folder


class Simulator:
    """An evaluator that runs the command of `spec`, whose paths are relative to `base`.

    Whatever the program does wrong is a failed outcome that ends with its last output.
    Several threads may call one simulator at once.
    """

    def __init__(self, spec: SimulatorSpec, base: Path) -> None:
        self.spec = spec
        self.base = Path(base).absolute()
        self._inputs: dict[tuple[str, ...], Inputs] = {}

    def check(self, names: Iterable[str]) -> None:
        """Raise ValueError if the program, a file or a placeholder is wrong. Runs nothing."""
        self._resolve(names)

    def unused(self, names: Iterable[str]) -> list[str]:
        """The parameters that neither the command nor a template passes on."""
        names = tuple(names)
        return [name for name in names if name not in self._resolve(names).used]

    def __call__(self, candidate: int, params: Params) -> Outcome:
        inputs = self._resolve(params)
        out, err = Result(self.spec.output, self.spec.decimal_comma), Stream()
        with fresh_folder() as folder:
            argv = inputs.write(folder, params)
            try:
                status = process.run(argv, folder, self.spec.timeout, out.feed, err.feed)
            except OSError as error:
                return Outcome(error=f"cannot start {argv[0]}: {error.strerror}")
        if status != 0:
            return _failure(self._explain(status), out, err)
        try:
            return Outcome(value=out.value())
        except ValueError as error:
            return _failure(f"no result: {error}", out, err)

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


def _failure(reason: str, out: Stream, err: Stream) -> Outcome:
    tails = {"stdout": out.tail(), "stderr": err.tail()}
    lines = [f"{name}: {tail}" for name, tail in tails.items() if tail]
    return Outcome(error="\n".join([reason, *lines]))
