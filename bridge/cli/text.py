"""Words and numbers as the command line prints them."""

import sys

from bridge.untrusted import terminal_line

printable = terminal_line


def say(text: object) -> None:
    """Tell the user something on standard error, which leaves standard output to results."""
    print(printable(text), file=sys.stderr, flush=True)


def complain(kind: str, problem: object) -> None:
    if isinstance(problem, OSError) and problem.filename:
        problem = f"{problem.filename}: {problem.strerror}"
    say(f"{kind}: {problem}")


def number(value: float | None, digits: int = 7) -> str:
    if value is None:
        return "none"
    return str(value) if isinstance(value, int) else f"{value:.{digits}g}"


def share(evaluations: int, budget: int | None) -> str:
    return f"{evaluations}" if budget is None else f"{evaluations}/{budget}"
