"""`asktell keygen`: keys for a server or its workers."""

from typing import Annotated

import typer

from bridge.cli.text import say


def keygen(
    names: Annotated[
        list[str], typer.Argument(metavar="NAME...", help="Each gets NAME.key and NAME.pub.")
    ],
) -> None:
    """Make a pair of keys for each name, as in `asktell keygen server worker`."""
    from bridge.protocol.keys import generate

    for name in names:
        private, public = generate(name)
        say(f"Wrote {private} (private: keep it to yourself) and {public}")
