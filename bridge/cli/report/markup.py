"""The page's frame and look. It needs no other file, no network and no script."""

import io
import re
from collections.abc import Sequence
from html import escape

from matplotlib.figure import Figure

from asktell.display import html_table, in_blocks, paragraph
from asktell.plots import RANK_COLOURS
from bridge.core.untrusted import printable

WIDTH, GAP = 110, 2
"""How many digits a table may be across, and how many each column's padding counts for."""
LONG = 20
"""A table of more rows scrolls."""

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1f2933; background: #fff;
  max-width: 64rem; margin: 2rem auto; padding: 0 1rem }
h1 { margin: 0; font-size: 1.7rem; overflow-wrap: anywhere }
h2 { margin: 2.2rem 0 .4rem; font-size: 1.2rem; border-bottom: 1px solid #d9dee3 }
p { margin: .4rem 0; color: #52606d; overflow-wrap: anywhere }
dl { display: flex; flex-wrap: wrap; gap: .7rem; margin: 1.2rem 0 }
dl div { flex: 1; padding: .6rem .9rem; background: #f1f5f9; border-radius: 6px }
dt { font-size: .8rem; color: #52606d; white-space: nowrap }
dd { margin: 0; font-size: 1.3rem; white-space: nowrap }
figure { margin: .8rem 0 }
svg { width: 100%; height: auto }
.scroll { overflow: auto }
.long { max-height: 32rem }
table { border-collapse: collapse; font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .2rem .6rem; text-align: right; white-space: nowrap }
th { position: sticky; top: 0; background: #fff; box-shadow: inset 0 -1px #9aa5b1 }
tbody tr:nth-child(even) { background: #f5f7fa }
#workers tr > :first-child { text-align: left }
pre { margin: 0 0 1rem; padding: .5rem .8rem; background: #fdf3f3; font-size: .82rem;
  border-left: 3px solid #c62828; white-space: pre-wrap; overflow-wrap: anywhere }
.warning { padding: .5rem .8rem; color: #1f2933; background: #fff6dd;
  border-left: 3px solid #d98e04 }
.scroll table + table { margin-top: .8rem }
.ranked td:first-child { padding-left: 1.1rem }
nav { position: sticky; top: 0; z-index: 1; padding: .4rem 0; background: #fff; color: #52606d }
nav label { display: inline-block; margin: .1rem; padding: 0 .6rem; cursor: pointer;
  border-radius: 4px; color: #fff; background: #1f2933 }
nav input { margin: 0 .3rem 0 0 }
@media print { nav { display: none } .long { max-height: none } figure { break-inside: avoid } }
"""
_RANKS = "".join(
    f".ranked tr:nth-child({rank}) td:first-child {{ box-shadow: inset 9px 0 {colour} }}\n"
    f"nav label:has(#pick{rank}) {{ background: {colour} }}\n"
    f"body:has(#pick{rank}:checked) .rank:not(.rank{rank}) {{ opacity: .08 }}\n"
    f"body:has(#pick{rank}:checked) .ranked tbody tr:not(:nth-child({rank})) {{ opacity: .35 }}\n"
    for rank, colour in enumerate(RANK_COLOURS, 1)
)


def page(title: str, body: str, refresh: int | None) -> str:
    """A browser loads it again every `refresh` seconds."""
    again = f'<meta http-equiv="refresh" content="{refresh}">\n' if refresh else ""
    return printable(
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n{again}'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{escape(title)}</title><style>{_STYLE}{_RANKS}</style></head>\n"
        f"<body><h1>{escape(title)}</h1>{body}</body></html>\n"
    )


def picker(count: int) -> str:
    """Buttons that fade all but one of the first `count` optima, in every table and picture."""
    if count < 2:
        return ""
    buttons = (
        f'<label><input type="radio" name="pick" id="pick{rank}"{" checked" * (not rank)}>'
        f"{f'#{rank}' if rank else 'all'}</label>"
        for rank in range(min(count, len(RANK_COLOURS)) + 1)
    )
    return f"<nav>Pick out: {''.join(buttons)}</nav>\n"


def table(rows: Sequence[Sequence[str]], ranked: bool = False) -> str:
    """The first row is the header. If it is `ranked`, the others get the optima's colours."""
    tables = "".join(html_table(*block) for block in in_blocks(rows, WIDTH, GAP, _width))
    return f'<div class="scroll{" long" * (len(rows) > LONG)}{" ranked" * ranked}">{tables}</div>'


def _width(cell: str) -> int:
    return len(cell) - sum(map(cell.count, " .,-*")) // 2


def say(text: str) -> str:
    return paragraph(text) + "\n"


def picture(figure: Figure, description: str) -> str:
    drawing = io.StringIO()
    blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(drawing, format="svg", dpi=130, metadata=blank)
    svg = "".join(drawing.getvalue().partition("<svg")[1:])
    svg = re.sub(r'<g id="(rank\d+)"', r'<g class="rank \1"', svg)
    return f'<figure role="img" aria-label="{description}">{svg}</figure>\n'
