"""The C, Node and Octave workers, built and run against the real server."""

import re
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import zmq

from bridge.protocol import wire
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving
from tests.examples.needs import need

WORKERS = Path(__file__).parents[2] / "examples/workers"
OCTAVE = ["octave-cli", "--no-history", "--no-init-file"]
PATIENCE = 60

# For each language: its source, the start of its `simulate`, and code that never ends.
SOURCES = {
    "c": ("worker.c", "simulate(const double *x) {", "for (;;) pause();"),
    "node": ("worker.mjs", "simulate(x) {", "await sleep(1e6);"),
    "octave": ("worker.m", "simulate(x, renew)\n", "while true, renew(); pause(0.05); end\n"),
}
# A failure on the left of the space, and values far below 1e-15 at the top.
AWKWARD = {
    "c": "if (x[0] < -3) return 0.0 / 0.0; if (x[1] > 2) return 1e-30 * x[1];",
    "node": "if (x[0] < -3) throw Error('no \"mesh\"'); if (x[1] > 2) return 1e-30 * x[1];",
    "octave": "if x(1) < -3, error('no \"mesh\"'); end\n"
    "if x(2) > 2, value = 1e-30 * x(2); return; end\n",
}


@pytest.fixture(params=SOURCES)
def language(request):
    return request.param


def build(language, folder, first):
    """The command of a copy of the worker, whose `simulate` starts with the code `first`."""
    name, start, _ = SOURCES[language]
    source = (WORKERS / language / name).read_text()
    assert source.count(start) == 1
    (folder / name).write_text(source.replace(start, start + first))
    if language == "c":
        probe = "which cc make && pkg-config libzmq && (pkg-config msgpack || pkg-config msgpack-c)"
        need("gcc make pkg-config libzmq3-dev libmsgpack-dev", "sh", "-c", probe)
        shutil.copy(WORKERS / "c/Makefile", folder)
        subprocess.run(["make", "CFLAGS=-Wall -Wextra -Werror"], cwd=folder, check=True)
        return [folder / "worker"]
    if language == "node":
        need("nodejs npm", "node", "--version")
        if not (WORKERS / "node/node_modules").exists():
            pytest.skip("needs `npm install` in examples/workers/node")
        (folder / "node_modules").symlink_to(WORKERS / "node/node_modules")
        return ["node", folder / name]
    need("octave octave-zeromq", *OCTAVE, "--eval", "pkg load zeromq")
    return [*OCTAVE, folder / name]


class Relay:
    """Stands between a worker and the server, so that a test can see and spoil each exchange."""

    def __init__(self, front, worker):
        self.front, self.worker = front, worker

    def requests(self):
        """Each request, until the worker exits."""
        deadline = time.monotonic() + PATIENCE
        while self.worker.poll() is None:
            assert time.monotonic() < deadline, "the worker never left"
            if self.front.poll(20):
                *self.envelope, self.body = self.front.recv_multipart()
                yield wire.decode(self.body)

    def ask(self, server):
        server.send(self.body)
        return wire.decode(server.recv())

    def answer(self, reply):
        body = wire.encode(reply, as_json=wire.is_json(self.body))
        self.front.send_multipart([*self.envelope, body])


@contextmanager
def relayed(command):
    with zmq.Context.instance().socket(zmq.ROUTER) as front:
        front.linger = 0
        front.bind("tcp://127.0.0.1:*")
        command = [*command, front.last_endpoint.decode()]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as worker:
            try:
                yield Relay(front, worker)
            finally:
                worker.kill()


def test_a_worker_finishes_a_study_despite_lost_and_repeated_replies(language, tmp_path):
    optimizer = atlas(budget=30)
    faults = {"ask": "lose", "tell": "full"}
    with (
        relayed(build(language, tmp_path, AWKWARD[language])) as relay,
        serving(optimizer, lease=1000) as server,
        bare_socket(server.endpoint) as socket,
    ):
        for request in relay.requests():
            assert request["op"] == "hello" or request["study"] == optimizer.study_id
            fault = faults.pop(request["op"], None)
            if fault == "full":
                relay.answer(wire.ProtocolError("storage", "the disk is full").reply())
                continue
            reply = relay.ask(socket)
            if fault != "lose":
                relay.answer(reply)
                relay.answer(reply)
        assert relay.worker.returncode == 0, relay.worker.stderr.read()

    history = optimizer.history
    assert len(history.ids) == 30
    assert 0 < optimizer.failures == (history.x[:, 0] < -3).sum()
    assert (history.values < 1e-20).any()
    for id_, (x, y), value in zip(history.ids, history.x, history.values, strict=True):
        assert history.notes[id_].worker.startswith(language)
        if x < -3:
            assert re.search('no "mesh"|was nan', history.notes[id_].error)
        else:
            wanted = 1e-30 * y if y > 2 else (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2
            assert value == pytest.approx(wanted, rel=1e-9, abs=0)


def test_a_worker_leaves_another_studys_server(language, tmp_path):
    with (
        relayed(build(language, tmp_path, "")) as relay,
        serving(atlas()) as today,
        serving(other := atlas()) as tomorrow,
    ):
        for request in relay.requests():
            server = tomorrow if request["op"] == "tell" else today
            with bare_socket(server.endpoint) as socket:
                relay.answer(relay.ask(socket))
        assert relay.worker.returncode == 1
        assert "study" in relay.worker.stderr.read()
    assert other.evaluations == 0


def test_a_long_evaluation_is_renewed_until_the_study_is_done(language, tmp_path):
    with (
        relayed(build(language, tmp_path, SOURCES[language][2])) as relay,
        serving(atlas(budget=1), lease=3) as server,
        bare_socket(server.endpoint) as socket,
    ):
        renewed = []
        for request in relay.requests():
            relay.answer(reply := relay.ask(socket))
            if request["op"] == "renew" and not renewed:
                renewed = reply["renewed"]
                call(socket, op="tell", results=[{"id": 0, "value": 1.0}])
        assert (renewed, relay.worker.returncode) == ([0], 0)


@pytest.mark.parametrize("language", ["c", "node"])
def test_sigterm_hands_the_candidate_back(language, tmp_path):
    with (
        relayed(build(language, tmp_path, SOURCES[language][2])) as relay,
        serving(atlas(budget=1), lease=1000) as server,
        bare_socket(server.endpoint) as socket,
    ):
        signalled = False
        for request in relay.requests():
            relay.answer(relay.ask(socket))
            if request["op"] == "renew" and not signalled:
                signalled = True
                relay.worker.terminate()
        assert relay.worker.returncode == 143
        assert call(socket, op="ask", worker="next")["candidates"][0]["id"] == 0
