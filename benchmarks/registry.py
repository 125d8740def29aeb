"""Writes the table of algorithms in docs/algorithms.md: `python -m benchmarks.registry`."""

import inspect

import asktell
from benchmarks.pages import DOCS, table, write_section

PAGE = DOCS / "algorithms.md"
SECTION = "registry"


def registry_table() -> str:
    rows = [
        (f"`{name}`", f"`{cls.__name__}`", (inspect.getdoc(cls) or "").partition("\n")[0])
        for name, cls in sorted(asktell.ALGORITHMS.items())
    ]
    return table(("Name", "Class", "Method"), rows)


if __name__ == "__main__":
    write_section(PAGE, SECTION, registry_table())
