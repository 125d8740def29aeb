"""`asktell algorithms`: the registry."""

import inspect
from typing import Annotated

import typer

from bridge.core.untrusted import terminal_line


def algorithms(
    name: Annotated[
        str | None, typer.Argument(help="Describe this algorithm and its options.")
    ] = None,
) -> None:
    """List the algorithms, or describe one."""
    from asktell import ALGORITHMS
    from asktell.registry import look_up
    from bridge.cli.tables import print_table

    if name is None:
        summaries = {key: inspect.getdoc(cls) or "" for key, cls in ALGORITHMS.items()}
        rows = [(key, text.split("\n\n")[0]) for key, text in sorted(summaries.items())]
        print_table(("algorithm", "method"), rows)
        return
    algorithm = look_up(name)
    print(inspect.getdoc(algorithm), end="\n\n")
    options = [
        (
            key,
            "auto" if field.default is None else terminal_line(field.default),
            field.description or "",
        )
        for key, field in algorithm.Options.model_fields.items()
    ]
    if options:
        print_table(("option", "default", "meaning"), options)
    else:
        print("It has no options.")
