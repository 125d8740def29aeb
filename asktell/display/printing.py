"""Numbers, sentences and tables, in plain text and in HTML. Every cell is text, never markup."""

import math
from collections.abc import Callable, Sequence
from html import escape
from itertools import accumulate

from asktell.core.arrays import Floats
from asktell.core.parameters import Choice, Parameter
from asktell.core.results import Optimum
from asktell.core.space import Params, Space
from asktell.display.readable import Readable

Row = Sequence[str]

WIDTH = 120
"""Of a table in plain text."""
LONGEST_LIST = 120
"""Characters of a list within a sentence."""


def parameter_cells(space: Space, params: Params) -> list[str]:
    """Each value with enough digits to tell designs apart, also in a narrow range far from 0."""
    return [_cell(*each) for each in zip(space.parameters.values(), params.values(), strict=True)]


def design_text(space: Space, x: Floats) -> str:
    cells = parameter_cells(space, space.params(x))
    return ", ".join(map(" = ".join, zip(space.names, cells, strict=True)))


def rounded_text(number: float, digits: int) -> str:
    """To so many significant digits, with no exponent for a number of up to six."""
    return f"{float(f'{number:.{digits}g}'):.{max(digits, 6)}g}"


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most // 2]} […] {text[-most // 2 :]}"


def listed(names: Sequence[str], most: int = LONGEST_LIST) -> str:
    """As many whole names as fit `most` characters, and how many more there are."""
    ends = accumulate(len(name) + len(", ") for name in names)
    shown = max(1, sum(end - len(", ") <= most for end in ends))
    rest = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return shortened(", ".join(names[:shown]), most) + rest


def _cell(kind: Parameter, value: float | str) -> str:
    if isinstance(value, int | str):
        return str(value)
    is_discrete = isinstance(kind, Choice) or getattr(kind, "step", None)
    if is_discrete and float(as_written := f"{value:.14g}") == value:
        return as_written
    low, high = kind.low, kind.high
    ratio = max(abs(low), abs(high)) / (high - low) if low < high else 10
    return f"{value:.{min(17, 6 + int(math.log10(max(ratio, 1))))}g}"


def value_text(optimum: Optimum, digits: int = 7) -> str:
    """Its value, and after it any uncertainty."""
    error = "" if optimum.uncertainty is None else f" +/- {uncertainty_text(optimum)}"
    return f"{optimum.value:.{digits}g}{error}"


def uncertainty_text(optimum: Optimum) -> str:
    return "" if optimum.uncertainty is None else f"{optimum.uncertainty:.2g}"


def in_blocks(
    rows: Sequence[Row], width: int, gap: int, measure: Callable[[str], int] = len
) -> list[list[Row]]:
    """A table as several that fit `width` characters. Each repeats the first column."""
    widths = [max(map(measure, column)) + gap for column in zip(*rows, strict=True)]
    blocks = [[0]]
    for column, own in enumerate(widths[1:], 1):
        if column > 1 and sum(widths[each] for each in blocks[-1]) + own - gap > width:
            blocks.append([0])
        blocks[-1].append(column)
    return [[[row[column] for column in block] for row in rows] for block in blocks]


def text_table(*rows: Row) -> str:
    def lines(block: list[Row]) -> str:
        widths = [max(map(len, column)) for column in zip(*block, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in block)

    return "\n\n".join(map(lines, in_blocks(rows, WIDTH, 2)))


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>"


def html_table(header: Row, *rows: Row) -> str:
    # The classes stop a notebook from reading text between dollar signs as mathematics.
    def line(tag: str, row: Row) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in row) + "</tr>\n"

    return (
        f'<table class="tex2jax_ignore mathjax_ignore"><thead>{line("th", header)}</thead>'
        f"<tbody>{''.join(line('td', row) for row in rows)}</tbody></table>"
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def summary(study: Readable) -> str:
    """One sentence on where a study stands."""
    spent, budget = study.evaluations, study.budget
    facts = [
        counted(spent, "evaluation")
        if budget is None
        else f"{spent:,} of {counted(budget, 'evaluation')}"
    ]
    if study.failures:
        facts.append(f"{study.failures:,} failed")
    if pending := len(study.pending):
        facts.append(f"{pending:,} pending")
    return (
        f"{type(study).__name__}, {'maximising' if study.maximize else 'minimising'} over "
        f"{counted(len(study.space), 'parameter')}: {', '.join(facts)}; "
        f"{study.stop_reason or 'not finished'}."
    )
