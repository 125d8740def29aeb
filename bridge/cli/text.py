"""Words and numbers as the command line prints them."""

import sys

from bridge.core.untrusted import terminal_line


def say(text: object) -> None:
    """Tell the user something on standard error, which leaves standard output to results."""
    print(terminal_line(text), file=sys.stderr, flush=True)


def complain(kind: str, problem: object) -> None:
    if isinstance(problem, OSError) and problem.filename:
        problem = f"{problem.filename}: {problem.strerror}"
    say(f"{kind}: {problem}")


def share(evaluations: int, budget: int | None) -> str:
    return f"{evaluations}" if budget is None else f"{evaluations}/{budget}"
