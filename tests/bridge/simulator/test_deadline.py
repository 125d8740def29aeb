import subprocess
import sys

import pytest

from bridge.simulator import Simulator, SimulatorSpec, deadline

WORKER = """
import sys
from bridge.simulator import Simulator, SimulatorSpec
print(Simulator(SimulatorSpec(command=["sh", "-c", sys.argv[1]], timeout=1), ".")(0, {}).value)
"""

linux = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's /proc")


def shell(program, folder, timeout):
    return Simulator(SimulatorSpec(command=["sh", "-c", program], timeout=timeout), folder)(0, {})


def test_the_time_out_does_not_run_while_the_worker_is_suspended(tmp_path):
    program = "kill -STOP $PPID; sleep 1.1; kill -CONT $PPID; sleep 0.05; echo 7"
    assert (
        subprocess.check_output([sys.executable, "-c", WORKER, program], cwd=tmp_path) == b"7.0\n"
    )


@linux
def test_nor_while_a_process_of_the_simulator_is(tmp_path):
    program = "sh -c 'kill -STOP $$; echo 7' & sleep 0.7; kill -CONT $!; wait"
    assert shell(program, tmp_path, 0.5).value == 7


@linux
def test_a_program_that_stops_itself_still_times_out(tmp_path, monkeypatch):
    monkeypatch.setattr(deadline, "MOST_STOPPED", 1)
    assert shell("kill -STOP $$", tmp_path, 0.05).error.startswith("timed out")
