"""`asktell retry`: give failed evaluations their budget back, to be evaluated again."""

import shlex
from typing import Annotated

import typer

from bridge.cli.arguments import WAIT_SECONDS, Store, Wait
from bridge.cli.text import evaluations_text, say

MANY = 32
"""More failures than this may have led the search to points that are not worth evaluating."""


def retry(
    store: Store,
    ids: Annotated[
        list[int] | None,
        typer.Argument(metavar="[ID]...", help="Failed evaluations; by default all of them."),
    ] = None,
    new_points: Annotated[
        bool, typer.Option("--new-points", help="Let the search choose other points instead.")
    ] = False,
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Have failed evaluations made again by the next `run`, and give their budget back."""
    from asktell.display import counted
    from bridge.cli.stores import WritableStudy

    study = WritableStudy(store)
    if not study.file.exists():
        raise ValueError(f"{study.file}: does not exist yet, so nothing has failed")
    with study.open(wait) as optimizer:
        count = optimizer.retry(ids or None, new_points=new_points)
    if not count:
        say("There is no failure to retry.")
        return
    if new_points:
        say(f"The budget of {counted(count, 'failure')} will go to new points.")
    else:
        say(f"{counted(count, 'point')} will be evaluated again.")
    say(f"The study has {evaluations_text(optimizer)} evaluations.")
    if count > MANY and not (new_points or ids):
        say(
            "If they failed in one long outage, the search chose them blindly. To spend their "
            f"budget better: asktell retry {shlex.quote(str(store))} --new-points"
        )
