"""Runs the scripts of docs/cluster.md on a real Slurm, and mistreats their jobs.

It takes about ten minutes, so it is `make slurm` and no part of the tests. It runs in namespaces of
its own: their network has only loopback, and their processes all end when this one does.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.docs.pages import ROOT
from tests.slurm import scenario
from tests.slurm.cluster import cluster

PROGRAMS = ("munged", "mungekey", "slurmctld", "slurmd", "sbatch", "ip", "ss", "unshare")
UNSHARE = ("unshare", "--net", "--uts", "--pid", "--mount-proc", "--kill-child")
# Slurm waits for a job's processes to go, so the first process must reap orphans, as a shell does.
REAPER = ("sh", "-c", '"$@"; exit $?', "sh")


def outside():
    if missing := [name for name in PROGRAMS if not shutil.which(name)]:
        sys.exit(f"{', '.join(missing)} not found: apt-get install slurm-wlm iproute2")
    if os.geteuid():
        sys.exit("Slurm's daemons and their namespaces need root")
    folder = Path(tempfile.mkdtemp(prefix="asktell-slurm-"))
    folder.chmod(0o711)  # munged requires it of the folders above its socket
    print(f"The logs are in {folder}, which stays if the test fails.", flush=True)
    command = [*UNSHARE, *REAPER, sys.executable, "-u", "-m", "tests.slurm", folder]
    with subprocess.Popen(command, cwd=ROOT) as namespaces:
        try:
            status = namespaces.wait()
        finally:
            namespaces.kill()
    if status:
        sys.exit(status)
    shutil.rmtree(folder)


def inside(folder):
    with cluster(folder / "slurm"):
        scenario.play(folder / "study")


if __name__ == "__main__":
    if len(sys.argv) > 1 and os.getppid() == 1:
        inside(Path(sys.argv[1]))
    else:
        outside()
