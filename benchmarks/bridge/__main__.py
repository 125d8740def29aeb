import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

import benchmarks.bridge
from benchmarks.bridge import crowd, round_trip, runner
from benchmarks.pages import DOCS, write_section

TABLES = {"round-trip": round_trip.report, "crowd": crowd.report, "runner": runner.report}
PAGE = DOCS / "speed.md"


def main() -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.bridge", description=benchmarks.bridge.__doc__
    )
    add = parser.add_argument
    add("tables", nargs="*", metavar="TABLE", help=f"of {', '.join(TABLES)}; by default all")
    add("--folder", type=Path, help="on the disk to measure; by default the temporary folder")
    add("--trial", action="store_true", help="a third as long, and leave the page alone")
    given = parser.parse_args()
    if unknown := [name for name in given.tables if name not in TABLES]:
        parser.error(f'no table "{unknown[0]}"; there are: {", ".join(TABLES)}')
    if given.folder and not given.folder.is_dir():
        parser.error(f'"{given.folder}" is not a folder')
    for name in given.tables or TABLES:
        machine = (
            f"{os.cpu_count()} {platform.machine()} cores, {platform.system()}, Python "
            f"{platform.python_version()}; load average {os.getloadavg()[0]:.1f} at the start."
        )
        with tempfile.TemporaryDirectory(dir=given.folder) as folder:
            text = f"{TABLES[name](Path(folder), 1 / 3 if given.trial else 1)}\n\n{machine}"
        print(text, end="\n\n", flush=True)
        if not given.trial:
            write_section(PAGE, name, text)
            print(f"{name}: written to {PAGE}", file=sys.stderr)


if __name__ == "__main__":
    main()
