"""`asktell retry`: give failed evaluations their budget back, to be evaluated again."""

from typing import Annotated

import typer

from bridge.cli.data import WAIT_SECONDS, Wait
from bridge.cli.results import Store
from bridge.cli.text import say, share


def retry(
    store: Store,
    ids: Annotated[
        list[int] | None,
        typer.Argument(metavar="[ID]...", help="Failed evaluations; by default all of them."),
    ] = None,
    wait: Wait = WAIT_SECONDS,
) -> None:
    """Have failed evaluations made again by the next `run`, and give their budget back."""
    from asktell.display import counted
    from bridge.cli.stores import Target

    target = Target(store)
    if not target.file.exists():
        raise ValueError(f"{target.file}: does not exist yet, so nothing has failed")
    with target.open(wait) as optimizer:
        count = optimizer.retry(ids or None)
    if count:
        spent = share(optimizer.evaluations, optimizer.budget)
        say(
            f"{counted(count, 'point')} will be evaluated again. The study has {spent} evaluations."
        )
    else:
        say("There is no failure to retry.")
