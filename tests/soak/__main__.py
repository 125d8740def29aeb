"""Takes one study with 8 workers through kills, an outage, hangs, a broken worker and full disks.

It takes minutes, so it is `make soak` and no part of the tests. It runs in namespaces of its own:
their small file systems and their processes all end when this one does.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.docs.pages import ROOT
from tests.slurm.__main__ import REAPER
from tests.soak import scenario

UNSHARE = ("unshare", "--map-root-user", "--pid", "--mount-proc", "--kill-child")


def outside():
    folder = Path(tempfile.mkdtemp(prefix="asktell-soak-"))
    print(f"The logs are in {folder}, which stays if the test fails.", flush=True)
    command = [*UNSHARE, *REAPER, sys.executable, "-u", "-m", "tests.soak", folder]
    if status := subprocess.run(command, cwd=ROOT, check=False).returncode:
        sys.exit(status)
    shutil.rmtree(folder)


if __name__ == "__main__":
    if len(sys.argv) > 1 and os.getppid() == 1:
        scenario.play(Path(sys.argv[1]))
    else:
        outside()
