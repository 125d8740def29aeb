"""`asktell work`: one worker, around a command, a study's simulator or a Python function."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.text import complain, say

if TYPE_CHECKING:
    from bridge.clients.worker import Evaluator
    from bridge.core.fingerprints import Parts
    from bridge.protocol.wire import Message
    from bridge.simulator import Simulator
    from bridge.studies.definition import Study

MOST_REMARKS = 5


def work(
    endpoint: Annotated[
        str, typer.Argument(metavar="ENDPOINT", help="The server's, as `serve` prints it.")
    ],
    command: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="-- COMMAND",
            help="A program that prints the value last; {name} is a parameter's value.",
        ),
    ] = None,
    study: Annotated[
        Path | None, typer.Option(metavar="STUDY.toml", help="Run this study's [simulator].")
    ] = None,
    function: Annotated[
        str | None,
        typer.Option(metavar="FILE.py:NAME", help="Call this function of x; or MODULE:NAME."),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Fail a COMMAND that takes longer than this."),
    ] = None,
    key: Annotated[
        Path | None, typer.Option(metavar="FILE.key", help="The worker's key, from `keygen`.")
    ] = None,
    server_key: Annotated[
        Path | None, typer.Option(metavar="FILE.pub", help="The server's public key.")
    ] = None,
    spool: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Where results wait until they are acknowledged."),
    ] = None,
    patience: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="Leave if the server is away for this long."),
    ] = None,
) -> None:
    """Evaluate a server's candidates until its study is done."""
    from bridge.clients.connection import Connection
    from bridge.clients.worker import FunctionEvaluator, Worker
    from bridge.protocol.endpoints import check_connect
    from bridge.protocol.keys import Credentials

    if sum(map(bool, (command, study, function))) != 1:
        raise ValueError(
            "say what to evaluate in one way: "
            "-- COMMAND..., --study STUDY.toml or --function FILE.py:NAME"
        )
    if timeout is not None and not command:
        raise ValueError("--timeout is for a COMMAND; a study.toml sets its own, in [simulator]")
    for flag, seconds in (("--timeout", timeout), ("--patience", patience)):
        if seconds is not None and not seconds > 0:
            raise ValueError(f"{flag} must be a positive number of seconds, got {seconds:g}")
    check_connect(endpoint)
    credentials = Credentials.read(key, server_key)

    def hello() -> "Message":
        with Connection(endpoint, "asktell work", credentials=credentials) as connection:
            return connection.request("hello", patience)

    evaluator: Evaluator
    if function:
        from bridge.cli.function import load_function, parts_of_function

        evaluator = FunctionEvaluator(load_function(function))
        parts = parts_of_function(function)
    else:
        evaluator, parts = _simulator(hello, command or [], study, timeout)
    say(f"Working for {endpoint}")
    worker = Worker(
        endpoint, evaluator, timeout=patience, spool=spool, key=key, server_key=server_key
    )
    worker.parts = parts
    evaluations = worker.run()
    say(f"The study is done; this worker made {evaluations} evaluations.")


def simulator_of(study: "Study", path: Path) -> "Simulator":
    """The study's simulator, checked against its parameters."""
    from bridge.simulator import Simulator

    if study.simulator is None:
        raise ValueError(f"{path} has no [simulator] table, so there is nothing to run")
    simulator = Simulator(study.simulator, study.base)
    try:
        _check(simulator, list(study.parameters), _choices(study))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    return simulator


def _simulator(
    hello: Callable[[], "Message"],
    command: list[str],
    study: Path | None,
    timeout: float | None,
) -> "tuple[Simulator, Parts]":
    """A simulator that suits the server's parameters, so that a typo costs no evaluation."""
    from bridge.protocol.parameters import choices_in, params_of
    from bridge.simulator import Simulator, SimulatorSpec
    from bridge.simulator.parts import parts_of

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


def _check(simulator: "Simulator", names: list[str], choices: dict[str, list[object]]) -> None:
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
