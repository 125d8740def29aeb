"""The manual's pages and their code blocks. docs/architecture.md describes the marks."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]
PAGES = sorted(
    str(path.relative_to(ROOT))
    for pattern in ("README.md", "docs/*.md", "examples/*/README.md")
    for path in ROOT.glob(pattern)
)
FENCE = re.compile(
    r"^(?:<!-- ([a-z ]+)(?:: ([^\n]+))? -->\n)? *```([^\n]*)\n(.*?)^ *```$",
    re.MULTILINE | re.DOTALL,
)


class Block(NamedTuple):
    mark: str
    argument: str
    language: str
    code: str


def text(page):
    return (ROOT / page).read_text("utf-8")


def blocks(page):
    """The blocks that name a language; the others are diagrams and transcripts."""
    return [block for block in map(Block._make, FENCE.findall(text(page))) if block.language]
