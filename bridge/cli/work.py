"""`asktell work`: one worker, around a command, a study's simulator or a Python function."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from bridge.cli.text import say

if TYPE_CHECKING:
    from bridge.clients.worker import Evaluator
    from bridge.protocol.wire import Message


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
        from bridge.cli.simulators import simulator_for_server

        evaluator, parts = simulator_for_server(hello, command or [], study, timeout)
    say(f"Working for {endpoint}")
    worker = Worker(
        endpoint, evaluator, timeout=patience, spool=spool, key=key, server_key=server_key
    )
    worker.parts = parts
    evaluations = worker.run()
    say(f"The study is done; this worker made {evaluations} evaluations.")
