"""`asktell serve`: the server alone."""

from pathlib import Path
from typing import Annotated

import typer

from bridge.core.untrusted import terminal_line

# Fixed, so that workers find a restarted server; below the ports that the system hands out.
DEFAULT_ENDPOINT = "tcp://127.0.0.1:5790"


def serve(
    study_toml: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study to serve.")],
    bind: Annotated[
        str, typer.Option(metavar="ENDPOINT", help="Where to listen; port * takes a free one.")
    ] = DEFAULT_ENDPOINT,
    lease: Annotated[
        float,
        typer.Option(metavar="SECONDS", help="How long a silent worker keeps its candidate."),
    ] = 60.0,
    key: Annotated[
        Path | None, typer.Option(metavar="FILE.key", help="The server's key, from `keygen`.")
    ] = None,
    allow: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE.pub", help="Public keys of the workers to admit; repeatable."),
    ] = None,
    insecure: Annotated[
        bool,
        typer.Option("--insecure", help="Let other machines connect without keys."),
    ] = False,
) -> None:
    """Serve a study to workers. The first line printed is the endpoint."""
    from bridge.cli.keeping import Keeper
    from bridge.cli.session import announce, conclude, conduct
    from bridge.serving.server import Server
    from bridge.studies.definition import read_study

    study = read_study(study_toml)
    with study.open() as optimizer:
        keeper = Keeper(optimizer, study)
        # A finished study is served too, briefly: workers may be waiting to hear that it is done.
        with Server(
            optimizer, bind, lease=lease, insecure=insecure, key=key, allow=allow or (), wait=True
        ) as server:
            print(terminal_line(server.endpoint), flush=True)
            announce(optimizer, study.store)
            stopped_by = conduct(optimizer, server, keeper)
        conclude(optimizer, study.store, stopped_by)
        keeper.finish()
