"""Makes a command's simulator, and refuses one that does not suit the study."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from bridge.cli.text import complain
from bridge.core.fingerprints import Parts
from bridge.protocol.parameters import choices_in, params_of
from bridge.protocol.wire import Message
from bridge.simulator import Simulator, SimulatorSpec
from bridge.simulator.parts import parts_of

if TYPE_CHECKING:  # a worker around a command starts without NumPy, which this loads
    from bridge.studies.definition import Study

MOST_REMARKS = 5


def simulator_of(study: "Study", path: Path) -> Simulator:
    """The study's simulator, checked against its parameters."""
    if study.simulator is None:
        raise ValueError(f"{path} has no [simulator] table, so there is nothing to run")
    simulator = Simulator(study.simulator, study.base)
    try:
        _check(simulator, list(study.parameters), _choices(study))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return simulator


def simulator_for_server(
    hello: Callable[[], Message],
    command: list[str],
    study: Path | None,
    timeout: float | None,
) -> tuple[Simulator, Parts]:
    """A simulator that suits the server's parameters, so that a typo costs no evaluation."""
    if study:
        from bridge.studies.definition import read_study

        definition = read_study(study)
        simulator = simulator_of(definition, study)
        parts = parts_of(simulator.spec, simulator.base, (study, definition.store))
        server = hello()
        simulator.check(server["names"])
        _require_own_strings(definition, study, choices_in(server))
        if "fit" in server:
            _require_same_data(definition, study, server["fit"])
        return simulator, parts
    simulator = Simulator(SimulatorSpec(command=command, timeout=timeout), Path.cwd())
    server = hello()
    _check(simulator, server["names"], choices_in(server))
    for bounds in (params_of(server, server["low"]), params_of(server, server["high"])):
        simulator.inputs(bounds).argv(bounds)  # which refuses a field that is too narrow
    if "fit" in server:
        complain("warning", "the study is a [fit], but a COMMAND gives only a value; use --study")
    return simulator, parts_of(simulator.spec, simulator.base)


def _require_same_data(study: "Study", path: Path, digest: str) -> None:
    """A worker works out the residuals itself, from its own copy of the measured file."""
    data = study.fit_data
    if data is None or data.digest() != digest:
        fault = "its [fit] has other data than the server's" if data else "it has no [fit]"
        raise ValueError(f"{path}: {fault}. Copy the server's [fit] table and measured file here")


def _choices(study: "Study") -> dict[str, list[object]]:
    from asktell import Choice

    return {name: list(p.values) for name, p in study.parameters.items() if isinstance(p, Choice)}


def _require_own_strings(study: "Study", path: Path, choices: dict[str, list[object]]) -> None:
    """A template may be a script, so only text from the worker's own file goes into it."""
    own = _choices(study)
    for name, values in choices.items():
        known = set(own.get(name, ()))
        for value in values:
            if isinstance(value, str) and value not in known:
                raise ValueError(
                    f'{path}: the server\'s parameter "{name}" has the choice {value!r:.80}, '
                    "and this file's has not. Copy the server's [parameters] here"
                )


def _check(simulator: Simulator, names: list[str], choices: dict[str, list[object]]) -> None:
    simulator.check(names, choices)
    for remark in simulator.inputs(names).remarks[:MOST_REMARKS]:
        complain("warning", remark)
    unused = simulator.unused(names)
    if len(unused) == len(names):
        raise ValueError(
            "the simulator is given no parameter; "
            f"put {{{names[0]}}} in its command, or {{{{{names[0]}}}}} in a template"
        )
    if unused:
        complain("warning", f"the simulator is never given {', '.join(unused)}")
