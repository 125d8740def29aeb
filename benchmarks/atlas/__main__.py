import sys

from benchmarks.command import main
from benchmarks.harness import RESULTS
from benchmarks.pages import DOCS

DROP = "--drop-atlas"

if __name__ == "__main__":
    if DROP in sys.argv:
        # Every run of Atlas has "atlas" as the first word of its case.
        for file in (RESULTS / "atlas").glob("*/*,atlas,*.json"):
            file.unlink()
    arguments = [word for word in sys.argv[1:] if word != DROP]
    main("benchmarks.atlas", DOCS / "atlas-results.md", arguments)
