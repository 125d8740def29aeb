from benchmarks.command import main
from benchmarks.pages import DOCS

if __name__ == "__main__":
    main("benchmarks.papers", DOCS / "papers.md")
