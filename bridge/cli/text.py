"""Words and numbers as the command line prints them."""

import sys
from typing import TYPE_CHECKING

from bridge.core.untrusted import terminal_line

if TYPE_CHECKING:
    from asktell import Optimizer


def say(text: object) -> None:
    """Tell the user something on standard error, which leaves standard output to results."""
    print(terminal_line(text), file=sys.stderr, flush=True)


def complain(kind: str, problem: object) -> None:
    if isinstance(problem, OSError) and problem.filename:
        problem = f"{problem.filename}: {problem.strerror}"
    say(f"{kind}: {problem}")


def evaluations_text(optimizer: "Optimizer") -> str:
    """As in 12/400, or 12 with no budget."""
    made, budget = optimizer.evaluations, optimizer.budget
    return f"{made}" if budget is None else f"{made}/{budget}"
