import signal
from concurrent.futures import ThreadPoolExecutor

import pytest
import zmq

import asktell
import bridge
from bridge.protocol import endpoints, wire
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving, sphere


@pytest.mark.parametrize("as_json", [False, True])
@pytest.mark.parametrize("kind", [zmq.REQ, zmq.DEALER])
def test_a_bare_loop_finishes_a_study(kind, as_json):
    optimizer = atlas(budget=20)
    with serving(optimizer) as server, bare_socket(server.endpoint, kind) as socket:

        def request(**message):
            socket.send(wire.encode(message, as_json=as_json))
            body = socket.recv()
            assert body.startswith(b"{") == as_json
            return wire.decode(body)

        while (reply := request(op="ask"))["status"] == "ok":
            (candidate,) = reply["candidates"]
            request(op="tell", results=[{"id": candidate["id"], "value": sphere(candidate["x"])}])
        assert reply == {"status": "done"}
    assert optimizer.history.values.tolist() == [sphere(x) for x in optimizer.history.x]


def test_frames_are_echoed_and_the_server_outlives_bad_requests():
    with serving(atlas()) as server, bare_socket(server.endpoint, zmq.DEALER) as socket:
        for body, code in [(b"\xc1", "malformed"), (b"x" * (wire.MAX_MESSAGE + 1), "too_large")]:
            socket.send_multipart([b"tag", b"", body])
            *envelope, reply = socket.recv_multipart()
            assert (envelope, wire.decode(reply)["code"]) == ([b"tag", b""], code)
        assert call(socket, op="hello")["protocol"] == 1


def test_waiting_requests_share_one_commit(monkeypatch):
    optimizer = atlas()
    ids = optimizer.ask(50).ids.tolist()
    transaction, counts = optimizer.transaction, set()

    def counted():
        counts.add(optimizer.evaluations)
        return transaction()

    monkeypatch.setattr(optimizer, "transaction", counted)
    with bridge.Server(optimizer) as server, bare_socket(server.endpoint, zmq.DEALER) as socket:
        for id_ in ids:
            socket.send_json({"op": "tell", "results": [{"id": id_, "value": 1}]})
        assert not socket.poll(300)
        server.run(lambda progress: progress.evaluations == 50 and server.stop())
        assert [socket.recv_json()["accepted"] for _ in ids] == [[id_] for id_ in ids]
    assert len(counts) < 10


def test_a_supervisor_frees_a_dead_workers_candidate_at_once():
    with serving(atlas(budget=1)) as server, bare_socket(server.endpoint) as socket:
        candidates = call(socket, op="ask", worker="dead")["candidates"]
        server.release("dead")
        for _ in range(2):
            call(socket, op="status")
        assert call(socket, op="ask", worker="heir")["candidates"] == candidates


def test_run_raises_the_simulators_own_error_and_workers_leave(monkeypatch):
    monkeypatch.setattr("bridge.serving.server.GRACE", 0.5)
    with bridge.Server(atlas()) as server, ThreadPoolExecutor(1) as pool:
        worker = pool.submit(bridge.work, server.endpoint, lambda x: {}["gian"], timeout=20)
        with pytest.raises(bridge.StudyAborted, match="KeyError: 'gian'"):
            server.run()
        assert worker.result() == 20


def test_ctrl_c_waits_for_the_end_of_a_turn():
    ticks = []

    def interrupt(progress):
        signal.raise_signal(signal.SIGINT)
        ticks.append(progress)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with bridge.Server(atlas()) as server, pytest.raises(KeyboardInterrupt):
            server.run(lambda progress: ticks or interrupt(progress))
    finally:
        signal.signal(signal.SIGINT, previous)
    assert len(ticks) == 1


@pytest.mark.parametrize("host", ["*", "0.0.0.0", "[::]", "eth0", "127.0.0.1.example"])
def test_an_open_address_needs_insecure(host):
    address = f"tcp://{host}:5555"  # only checked, never bound
    with pytest.raises(ValueError, match="insecure"):
        endpoints.check_bind(address, insecure=False)
    assert endpoints.check_bind(address, insecure=True) == address


@pytest.mark.parametrize("address", ["5555", "tcp://127.0.0.1", "tcp://127.0.0.1:99999"])
def test_a_wrong_address_is_refused_with_an_example(address):
    with pytest.raises(ValueError, match="must look like"):
        bridge.Server(atlas(), address)


@pytest.mark.parametrize("address", ["tcp://localhost:*", "ipc://socket"])
def test_a_second_server_cannot_take_the_address(address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with bridge.Server(atlas(), address) as first, pytest.raises(ValueError, match="cannot listen"):
        bridge.Server(atlas(), first.endpoint)


def test_a_client_asks_and_tells_as_with_a_local_optimiser():
    space = {"turns": asktell.Integer(1, 9), "gap": (-1, 1)}
    optimizer = asktell.create("atlas", space, budget=40, seed=1)
    with serving(optimizer) as server, bridge.Client(server.endpoint) as client:
        while not client.done:
            batch = client.ask(4)
            assert all(type(params["turns"]) is int for params in batch.params)
            client.tell(batch.ids, [sphere(x) for x in batch.x])
        assert client.status()["evaluations"] == 40
        remote = client.optima()
        with pytest.raises(bridge.ProtocolError, match="999"):
            client.tell(999, 1.0)
    assert [(each.params, each.value) for each in remote] == [
        (each.params, each.value) for each in optimizer.optima()
    ]


def test_a_client_tells_failures_and_constraints_and_hands_back_the_rest():
    optimizer = atlas()
    with serving(optimizer) as server, bare_socket(server.endpoint) as socket:
        with bridge.Client(server.endpoint) as client:
            ids = client.ask(4).ids
            client.tell(ids[0], 1.0, [-1, -2])
            client.tell(ids[1:3], [None, 0.5], [None, (0, 3)])
            with pytest.raises(ValueError, match="1 values for 2 ids"):
                client.tell(ids[:2], [1.0])
        assert call(socket, op="ask")["candidates"][0]["id"] == ids[3]
    assert optimizer.history.feasible.tolist() == [True, False, False]
    assert optimizer.failures == 1


def test_a_client_says_when_nobody_answers():
    with (
        bridge.Server(atlas()) as silent,
        bridge.Client(silent.endpoint, timeout=0.2) as client,
        pytest.raises(TimeoutError, match=f"no answer from {silent.endpoint}"),
    ):
        client.ask()
