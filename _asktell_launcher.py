"""Starts the `asktell` command, whatever else on the user's path is called `bridge`.

A user's own bridge.py on PYTHONPATH comes before the installed package, so the console script
cannot name `bridge.cli`. This module loads the package that lies beside it instead.
"""

import sys
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path


def main() -> None:
    folder = Path(__file__).parent
    spec = PathFinder.find_spec("bridge", [str(folder)])
    if spec is None or spec.loader is None:
        sys.exit(f"error: the bridge package is missing from {folder}; install asktell again")
    sys.modules["bridge"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)

    try:
        from bridge import cli

        cli.main()
    except KeyboardInterrupt:  # so early that no command has begun
        sys.exit(130)


if __name__ == "__main__":
    main()
