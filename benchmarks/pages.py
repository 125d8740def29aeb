"""Figures as Markdown, and their place in a page of the docs."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

DOCS = Path(__file__).parent.parent / "docs"


def spread(values: ArrayLike, digits: int = 3) -> str:
    """The mean ± the sample standard deviation; `n/a` if there are no values."""
    sample = np.asarray(values, float)
    if not sample.size:
        return "n/a"
    mean = f"{sample.mean():.{digits}f}"
    return mean if sample.size == 1 else f"{mean} ± {sample.std(ddof=1):.{digits}f}"


def table(header: Sequence[object], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ([str(cell).replace("|", r"\|") for cell in line] for line in lines)
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def with_section(page: str, name: str, text: str) -> str:
    """`page` with `text` between the markers of `name`, which go at the end if it has none."""
    begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
    if begin not in page:
        page = f"{page.rstrip()}\n\n{begin}{end}\n"
    before, _, rest = page.partition(begin)
    if end not in rest:
        raise ValueError(f'the page has "{begin}" but no "{end}" after it')
    return f"{before}{begin}\n{text.strip()}\n{end}{rest.partition(end)[2]}"


def write_section(page: Path, name: str, text: str) -> None:
    page.write_text(with_section(page.read_text("utf-8"), name, text), "utf-8")
