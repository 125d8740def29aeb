"""The command line of a package of tables.

Each public module of the package is one table. It has `report(runner)`, which makes its runs
and returns its section of the page as Markdown.
"""

import argparse
import importlib
import pkgutil
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.harness import RESULTS, SEEDS, Runner
from benchmarks.pages import write_section


def main(
    package: str, page: Path, arguments: Sequence[str] | None = None, results: Path = RESULTS
) -> None:
    """Print the chosen tables of `package`, and write each finished one into `page`."""
    root = importlib.import_module(package)
    known = [m.name for m in pkgutil.iter_modules(root.__path__) if not m.name.startswith("_")]
    parser = argparse.ArgumentParser(f"python -m {package}", description=root.__doc__)
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(known)}; by default all")
    add("--jobs", type=count, default=1, metavar="N", help="how many runs at once")
    add("--seeds", type=count, default=len(SEEDS), metavar="N", help="how many seeds")
    add("--first-seed", type=int, default=SEEDS[0], metavar="N", help="any other is a trial")
    add("--only", nargs="+", default=(), metavar="WORD", help="just the runs with all these words")
    add("--fresh", action="store_true", help="make the runs again even if their results are kept")
    given = parser.parse_args(arguments)
    if unknown := [name for name in given.tables if name not in known]:
        parser.error(f'no table "{unknown[0]}"; there are: {", ".join(known)}')
    if given.first_seed < 0:
        parser.error(f"--first-seed must be at least 0, got {given.first_seed}")

    seeds = range(given.first_seed, given.first_seed + given.seeds)
    for name in given.tables or known:
        folder = results / package.rpartition(".")[2] / name
        runner = Runner(folder, given.jobs, seeds, given.only, given.fresh)
        try:
            text = importlib.import_module(f"{package}.{name}").report(runner)
        except KeyboardInterrupt:
            sys.exit("Interrupted. Finished runs are kept: run the command again to go on.")
        print(text)
        if runner.missing:
            outcome = f"not written, as {runner.missing} runs are still to be made"
        elif seeds[0] != SEEDS[0] or len(seeds) < len(SEEDS):
            outcome = f"not written, as the page takes {len(SEEDS)} or more seeds from {SEEDS[0]}"
        else:
            write_section(page, name, text)
            outcome = f"written to {page}"
        print(f"{name}: {outcome}", file=sys.stderr)


def count(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError(f"must be at least 1, got {text}")
    return int(text)
