"""Servers and workers as real processes, which are killed or run out of disk."""

import resource
import signal
import subprocess
import sys

import pytest

import asktell
import bridge
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving, sphere, wait_until

SERVER = """
import sys, asktell, bridge
path, bind, budget = sys.argv[1:]
optimizer = asktell.create("atlas", [(-5, 5)] * 2, budget=int(budget), seed=1, store=path)
with optimizer, bridge.Server(optimizer, bind) as server:
    print(server.endpoint, flush=True)
    server.run()
"""

STUCK_WORKER = """
import signal, sys, time, bridge
signal.signal(signal.SIGINT, signal.default_int_handler)
def evaluate(id_, params):
    print(id_, *sorted({"scipy", "numpy", "pydantic"} & set(sys.modules)), flush=True)
    time.sleep(60)
bridge.Worker(sys.argv[1], evaluate).run()
"""


@pytest.fixture
def start():
    """Starts a Python program, and returns it with the first line that it prints."""
    processes = []

    def start(program, *arguments):
        command = [sys.executable, "-c", program, *map(str, arguments)]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return processes[-1], processes[-1].stdout.readline().strip()

    yield start
    for process in processes:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_worker_that_is_told_to_stop_hands_its_candidate_back(start, number):
    with serving(atlas()) as server, bare_socket(server.endpoint) as socket:
        worker, line = start(STUCK_WORKER, server.endpoint)
        worker.send_signal(number)
        assert worker.wait(20) in (128 + number, -number)
        assert call(socket, op="ask")["candidates"][0]["id"] == int(line.split()[0])


def test_a_killed_worker_loses_nothing(start):
    optimizer = atlas(budget=10)
    with serving(optimizer, lease=0.5) as server:
        worker, line = start(STUCK_WORKER, server.endpoint)
        worker.kill()
        bridge.work(server.endpoint, sphere)
    assert (optimizer.evaluations, optimizer.failures) == (10, 0)
    assert line.split()[1:] == [], "a worker starts without the heavy libraries"


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux's prlimit")
def test_a_full_disk_acknowledges_nothing_until_there_is_room(start, tmp_path):
    path = tmp_path / "s.study"
    server, endpoint = start(SERVER, path, "tcp://127.0.0.1:*", 3)
    with bare_socket(endpoint) as socket:
        results = [{"id": call(socket, op="ask")["candidates"][0]["id"], "value": 1.5}]
        roomy = resource.prlimit(server.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (0, roomy[1]))
        for _ in range(2):
            assert call(socket, op="tell", results=results, n=1)["code"] == "storage"
        assert "s.study" in call(socket, op="ask")["message"]
        assert call(socket, op="status")["status"] == "ok"
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, roomy)
        wait_until(lambda: call(socket, op="tell", results=results)["status"] == "ok")
        assert len(call(socket, op="ask", n=3)["candidates"]) == 2, "no candidate is stranded"
    server.kill()
    server.wait()
    assert asktell.load(path).history.values.tolist() == [1.5]
