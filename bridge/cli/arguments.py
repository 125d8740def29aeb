"""The arguments and options that commands in several files share."""

from pathlib import Path
from typing import Annotated

import typer

Store = Annotated[
    Path, typer.Argument(metavar="STORE", help="A study file, or the study.toml that names it.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, for programs.")]
Within = Annotated[
    float | None, typer.Option(metavar="VALUE", help="Keep optima this close in value to the best.")
]


def _checked_tolerance(value: float | None) -> float | None:
    if value is not None and not 0 <= value <= 1e150:
        raise typer.BadParameter(f"must be a finite number of at least 0, got {value}")
    return value


Tolerance = Annotated[
    float | None,
    typer.Option(
        metavar="VALUE",
        help="The change in value that a range allows.",
        callback=_checked_tolerance,
    ),
]
Ranged = Annotated[
    int | None, typer.Option("--ranges", min=0, metavar="N", help="Give the best N optima ranges.")
]
Wait = Annotated[
    float, typer.Option(metavar="SECONDS", min=0, help="How long to wait for another writer.")
]
WAIT_SECONDS = 20.0
