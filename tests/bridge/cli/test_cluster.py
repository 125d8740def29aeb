"""The commands of a cluster run, through outages, a full disk and a batch queue's signals."""

import os
import resource
import signal
import subprocess
import time

import pytest

import asktell
import bridge
from tests.bridge.cli.shell import wait_for
from tests.bridge.wire_helpers import serving
from tests.slurm.scenario import scripts

GATED = """
import os, time

def f(x):
    with open("calls", "a") as calls:
        print(x[0], file=calls)
    while not os.path.exists("go"):
        time.sleep(0.01)
    return x[0]
"""


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_result_outlives_a_full_disk_the_server_and_its_worker(shell):
    shell.study(4)
    shell.write("model.py", GATED)
    shell.call("keygen", "server", "worker")
    keys = ("--key", "server.key", "--allow", "worker.pub")
    work = ("work", "ipc://socket", "--function", "model.py:f", "--spool", "spool")
    work += ("--key", "worker.key", "--server-key", "server.pub")
    server, _ = shell.serve(*keys, bind="ipc://socket")
    worker = shell.start(*work)
    assert "it needs keys" in shell.refusal("work", "ipc://socket", "--", "echo", "{a}")
    wait_for(lambda: shell.lines("calls"))
    resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, 0))
    shell.write("go", "")
    complaint = next(line for line in server.stderr if line.startswith("error"))
    assert "wells.study" in complaint
    assert "No result is acknowledged" in complaint
    for process in (server, worker):
        process.kill()
        process.wait()
    assert asktell.load(shell.folder / "wells.study").evaluations == 0
    assert len(shell.lines("calls")) == 1

    worker = shell.start(*work)
    shell.serve(*keys, bind="ipc://socket")
    assert "made 3 evaluations" in shell.finish(worker)[1]
    history = asktell.load(shell.folder / "wells.study").history
    assert history.values.tolist() == [float(line) for line in shell.lines("calls")]
    assert not list(shell.folder.glob("spool/*"))


def test_a_simulator_that_a_queue_signals_first_is_not_a_failure(shell):
    shell.study(1, 'sleep 0.3; echo $$ > "$D/pid"; exec sleep 200')
    optimizer = asktell.create("atlas", {"a": (-2, 2), "b": (0, 2)}, budget=1, seed=1)
    with serving(optimizer) as server:
        worker = shell.start("work", server.endpoint, "--study", "study.toml")
        (pid,) = wait_for(lambda: shell.lines("pid"))
        os.kill(int(pid), signal.SIGTERM)
        time.sleep(0.05)
        worker.terminate()
        shell.finish(worker, status=128 + signal.SIGTERM)
        assert bridge.work(server.endpoint, sum, timeout=20) == 1
    assert optimizer.failures == 0


def test_a_worker_with_limited_patience_leaves_when_no_server_comes(shell):
    line = shell.refusal("work", "ipc://socket", "--patience", "0.1", "--", "echo", "{a}")
    assert "no answer from ipc://socket" in line


@pytest.mark.parametrize("printed", ["12", "12;cluster"])
def test_the_manuals_workers_depend_on_the_servers_id_alone(printed):
    sbatch = f'sbatch() {{ if [ "$1" = --parsable ]; then echo "{printed}"; else echo "$1"; fi; }}'
    output = subprocess.check_output(["sh", "-e", "-c", f"{sbatch}\n{scripts()['submit.sh']}"])
    assert output == b"--dependency=after:12+1\n"
