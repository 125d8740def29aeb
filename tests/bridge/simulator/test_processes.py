import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from bridge.simulator import Simulator, SimulatorSpec

# Starts a child in its own group and one in another, then records its folder and their ids.
FAMILY = """
sleep 60 & first=$!
timeout 60 sleep 60 >/dev/null 2>&1 &
echo "$PWD" $$ $first $! > "$0.new"; mv "$0.new" "$0"
"""
WORKER = """
import sys
from bridge.simulator import Simulator, SimulatorSpec, process
if sys.argv[1] == "early":  # as if killed just after starting the simulator
    process.watch = lambda folder, leader: None
Simulator(SimulatorSpec(command=sys.argv[2:]), ".")(0, {})
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads Linux's /proc")


def eventually(condition):
    deadline = time.monotonic() + 20
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rsplit(") ", 1)[1][0] != "Z"
    except OSError:
        return False


def cleared(record):
    folder, *pids = record.read_text().split()
    return eventually(lambda: not any(map(alive, pids)) and not Path(folder).exists())


def shell(program, record, **spec):
    spec = SimulatorSpec(command=["sh", "-c", program, str(record)], **spec)
    return Simulator(spec, record.parent)


def test_the_time_out_ends_every_process_even_those_that_ignore_sigterm(tmp_path):
    record = tmp_path / "record"
    outcome = shell(f"trap '' TERM; {FAMILY} echo 1; wait", record, timeout=0.5)(0, {})
    assert outcome.error.splitlines()[:2] == ["timed out after 0.5 s", "stdout: 1"]
    assert cleared(record)


def test_a_simulator_may_tidy_up_at_the_time_out(tmp_path):
    outcome = shell("trap 'echo tidied; exit' TERM; sleep 60 & wait", tmp_path, timeout=0.5)(0, {})
    assert outcome.error.splitlines()[:2] == ["timed out after 0.5 s", "stdout: tidied"]


@pytest.mark.parametrize("program", ["yes 1", "cat /dev/zero >&2", "exec >&- 2>&-; sleep 60"])
def test_the_time_out_holds_whatever_happens_to_the_output(tmp_path, program):
    assert shell(program, tmp_path, timeout=0.2)(0, {}).error.startswith("timed out")


def test_children_left_behind_are_ended_and_the_result_counts(tmp_path):
    record = tmp_path / "record"
    assert shell(f"{FAMILY} echo 1", record, timeout=30)(0, {}).value == 1
    assert cleared(record)


@pytest.mark.parametrize(
    ("number", "moment"),
    [(signal.SIGINT, "late"), (signal.SIGKILL, "late"), (signal.SIGKILL, "early")],
)
def test_a_simulator_never_outlives_its_worker(tmp_path, number, moment):
    record = tmp_path / "record"
    with subprocess.Popen(
        [sys.executable, "-c", WORKER, moment, "sh", "-c", f"{FAMILY} wait", record],
        stderr=subprocess.DEVNULL,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as worker:
        assert eventually(record.exists)
        worker.send_signal(number)
    assert cleared(record)


def test_threads_share_a_simulator_and_leak_no_descriptors(tmp_path):
    simulator = Simulator(SimulatorSpec(command="echo {x}"), tmp_path)
    simulator(0, {"x": 0})
    before = len(list(Path("/proc/self/fd").iterdir()))
    with ThreadPoolExecutor(4) as pool:
        values = list(pool.map(lambda x: simulator(x, {"x": x}).value, range(40)))
    assert values == list(range(40))
    assert len(list(Path("/proc/self/fd").iterdir())) <= before
