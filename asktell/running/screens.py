"""Where progress goes: a panel on a terminal, a bar in a notebook, and plain lines anywhere else.

All that is shown is text, never markup or a terminal's controls.
"""

import io
import sys
from contextlib import suppress
from html import escape
from typing import Any, NamedTuple

from rich.columns import Columns
from rich.console import Console, Group
from rich.constrain import Constrain
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from asktell.core.terminal import terminal_line

REDRAW_SECONDS = 0.2
# Plain lines come quickly at first and then more rarely, so that a week's log stays short.
FIRST_LINE_SECONDS, LAST_LINE_SECONDS, LINE_SLOWING = 1.0, 300.0, 1.5
ELAPSED, TIME_LEFT = "elapsed", "time left"


class View(NamedTuple):
    """Short `figures` and longer `details`, by name, and how much of the budget is spent."""

    figures: dict[str, str]
    details: dict[str, str]
    spent: int
    budget: int | None

    def line(self) -> str:
        figures = ", ".join(f"{name} {figure}" for name, figure in self.figures.items())
        return "; ".join([figures, *self.detail_lines()])

    def detail_lines(self) -> list[str]:
        return [f"{name}: {terminal_line(detail)}" for name, detail in self.details.items()]


class _Stderr:
    """Standard error as it is now: an objective may redirect it while another thread draws.

    A closed pipe, a lost terminal or a full disk costs the text, and never the study.
    """

    def __init__(self) -> None:
        self._stream = sys.stderr or io.StringIO()  # pythonw has none

    def write(self, text: str) -> int:
        with suppress(OSError):
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with suppress(OSError):
            self._stream.flush()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class Screen:
    """Plain lines on standard error."""

    def __init__(self) -> None:
        self._stream = _Stderr()
        self._pause = FIRST_LINE_SECONDS
        self._last: object = None

    def show(self, view: View) -> float:
        """Returns the seconds to let pass before the next call."""
        news = view.figures | {ELAPSED: "", TIME_LEFT: ""}, view.details
        if news == self._last:
            return 0.0
        self._print(view.line())
        self._last = news
        pause, self._pause = self._pause, min(self._pause * LINE_SLOWING, LAST_LINE_SECONDS)
        return pause

    def warn(self, headline: str, quoted: list[str]) -> None:
        """Leave a warning in view, with any lines of another program's beneath it."""
        lines = [f"warning: {terminal_line(headline)}"]
        self._print("\n".join(lines + [f"    {terminal_line(line)}" for line in quoted]))

    def say(self, lines: list[str]) -> None:
        self._print(
            "\n".join(each if each.isprintable() else terminal_line(each) for each in lines)
        )

    def leave(self, view: View, remark: str | None) -> None:
        self.close()
        self._print(view.line() + (f"\n{remark}" if remark else ""))

    def close(self) -> None:
        pass

    def _print(self, text: str) -> None:
        print(text, file=self._stream, flush=True)


class _Terminal(Screen):
    """A panel on standard error that is redrawn, and wiped at the end."""

    def __init__(self, console: Console) -> None:
        super().__init__()
        # What `f` prints goes above the panel, unless it is bound for a file or a pipe.
        self._live = Live(
            console=console, auto_refresh=False, transient=True, redirect_stdout=sys.stdout.isatty()
        )

    def show(self, view: View) -> float:
        figures = [
            Text.assemble((name, "dim"), "\n", (figure, "bold"))
            for name, figure in view.figures.items()
        ]
        bar = ProgressBar(view.budget, view.spent, width=66)
        details = (Text(line, no_wrap=True, overflow="ellipsis") for line in view.detail_lines())
        self._live.start()
        panel = Group(Columns(figures, padding=(0, 3)), Columns([bar]), *details)
        # A full last line would wrap at the echo of Ctrl-C, and the first would not be wiped.
        self._live.update(
            Constrain(panel, max(1, self._live.console.width - len("^C^C "))), refresh=True
        )
        return REDRAW_SECONDS

    def close(self) -> None:
        self._live.stop()

    def _print(self, text: str) -> None:
        self._live.console.print(Text(text), soft_wrap=True)


class _Notebook(Screen):
    """One output that is updated in place. It needs no widgets, so a saved notebook keeps it."""

    def __init__(self) -> None:
        super().__init__()
        self._output = sys.modules["IPython"].display.display({}, raw=True, display_id=True)

    def show(self, view: View) -> float:
        self.leave(view, None)
        return REDRAW_SECONDS

    def leave(self, view: View, remark: str | None) -> None:
        lines = [view.line(), remark] if remark else [view.line()]
        bar = f'<progress value="{view.spent}" max="{view.budget}"></progress>'
        text = "<br>".join(map(escape, lines))
        html = f'{bar} <span class="tex2jax_ignore mathjax_ignore">{text}</span>'
        self._output.update({"text/plain": "\n".join(lines), "text/html": html}, raw=True)


def open_screen() -> Screen:
    stream: Any = _Stderr()
    console = Console(file=stream)
    if console.is_jupyter:
        return _Notebook()
    if console.is_terminal and not console.is_dumb_terminal:
        return _Terminal(console)
    return Screen()
