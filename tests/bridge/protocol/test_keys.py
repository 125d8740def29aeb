import os
import socket
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest
import zmq

import bridge
from bridge.protocol import endpoints, keys, wire
from tests.bridge.wire_helpers import atlas, serving, sphere

SERVER = {"key": "server.key", "allow": "worker.pub"}
WORKER = {"key": "worker.key", "server_key": "server.pub"}


@pytest.fixture(autouse=True)
def _keys(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("bridge.clients.connection.PROBE", 0.05)
    for name in ("server", "worker", "stranger"):
        keys.generate(name)


def test_a_private_key_is_its_owners_alone_and_is_never_overwritten():
    previous = os.umask(0)
    try:
        private, _ = keys.generate("new")
    finally:
        os.umask(previous)
    assert private.stat().st_mode & 0o777 == 0o600
    before = private.read_bytes()
    with pytest.raises(ValueError, match=r"new\.key exists"):
        keys.generate("new")
    assert private.read_bytes() == before
    private.chmod(0o640)
    with pytest.raises(ValueError, match="chmod 600"):
        keys.Credentials.read(private, "server.pub")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_listed_keys_work_and_outlive_a_restart(encoding):
    listed = Path("stranger.pub").read_text() + Path("worker.pub").read_text().strip()
    Path("allowed").write_text(f"# ours\n\n{listed} node 7\n", encoding, newline="\r\n")
    optimizer, started, restarted = atlas(budget=3), threading.Event(), threading.Event()

    def f(x):
        started.set()
        return float(restarted.wait(20))

    with ThreadPoolExecutor(1) as pool:
        worker = pool.submit(bridge.work, "ipc://socket", f, timeout=20, **WORKER)
        with serving(optimizer, "ipc://socket", key="server.key", allow=["allowed"]):
            assert started.wait(20)
        with serving(optimizer, "ipc://socket", **SERVER):
            restarted.set()
            assert worker.result() == 3


@pytest.mark.parametrize("bind", ["tcp://127.0.0.1:*", "ipc://socket"])
@pytest.mark.parametrize(
    ("server", "worker", "reason"),
    [
        (SERVER, {}, "it needs keys"),
        (SERVER, WORKER | {"key": "stranger.key"}, "--allow"),
        (SERVER, WORKER | {"server_key": "stranger.pub"}, "not that server's public key"),
        ({}, WORKER, "it uses no keys"),
    ],
)
def test_a_refused_worker_gets_nothing_and_says_why(bind, server, worker, reason):
    optimizer = atlas()
    with (
        serving(optimizer, bind, **server) as running,
        pytest.raises(PermissionError, match=reason),
    ):
        bridge.work(running.endpoint, sphere, timeout=20, **worker)
    assert (optimizer.pending, optimizer.evaluations) == ((), 0)


def test_leases_are_renewed_with_keys():
    with (
        serving(atlas(budget=1), lease=0.8, **SERVER) as server,
        bridge.Client(server.endpoint, **WORKER) as holder,
        bridge.Client(server.endpoint, **WORKER) as rival,
    ):
        assert len(holder.ask()) == 1
        time.sleep(1.2)
        assert len(rival.ask()) == 0


def test_a_bare_socket_with_an_unlisted_key_gets_nothing_and_is_logged_once(caplog):
    optimizer = atlas()
    with serving(optimizer, **SERVER) as server:
        for _ in range(2):
            with zmq.Context.instance().socket(zmq.DEALER) as bare:
                bare.linger = 0
                keys.Credentials.read("stranger.key", "server.pub").present(bare)
                bare.connect(server.endpoint)
                bare.send(wire.encode({"op": "ask"}))
                assert not bare.poll(200)
        with bridge.Client(server.endpoint, **WORKER) as client:
            assert client.status()["pending"] == 0
    server.close()
    assert caplog.text.count(Path("stranger.pub").read_text().strip()) == 1


def test_a_tunnel_to_an_absent_server_is_not_a_refusal():
    def hang_up():
        while not over.is_set():
            with suppress(TimeoutError):
                tunnel.accept()[0].close()

    over = threading.Event()
    with socket.create_server(("127.0.0.1", 0)) as tunnel, ThreadPoolExecutor(1) as pool:
        tunnel.settimeout(0.05)
        pool.submit(hang_up)
        try:
            with pytest.raises(TimeoutError):
                bridge.work(
                    f"tcp://127.0.0.1:{tunnel.getsockname()[1]}", sphere, timeout=0.5, **WORKER
                )
        finally:
            over.set()


@pytest.mark.parametrize("host", ["*", "0.0.0.0", "[::]", "eth0"])
def test_other_addresses_need_keys_or_insecure(host):
    """The check alone, which opens no socket."""
    endpoint = f"tcp://{host}:5790"
    with pytest.raises(ValueError, match=r"--key and --allow.*--insecure"):
        endpoints.check_bind(endpoint, insecure=False)
    assert endpoints.check_bind(endpoint, insecure=False, guarded=True) == endpoint
    assert endpoints.check_bind(endpoint, insecure=True) == endpoint


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"key": "server.key"}, "give both"),
        ({"allow": "worker.pub"}, "give both"),
        (SERVER | {"key": "server.pub"}, "give the .key file"),
        (SERVER | {"allow": "worker.key"}, "give the .pub file"),
        (SERVER | {"allow": "absent"}, "absent"),
        (SERVER | {"allow": "empty"}, "no key"),
        (SERVER | {"allow": "cut"}, "line 1"),
        (SERVER | {"allow": "overflow"}, "line 1"),
    ],
)
def test_wrong_key_files_are_refused_by_name_and_no_secret_is_quoted(settings, cause):
    Path("empty").write_text("# nobody\n")
    Path("cut").write_text(Path("worker.key").read_text()[:-2])
    Path("overflow").write_text("public " + "#" * 40)
    with pytest.raises(ValueError, match=cause) as refusal:
        bridge.Server(atlas(), **settings)
    assert Path("worker.key").read_text()[8:20] not in str(refusal.value)


def test_a_guarded_socket_has_a_domain_so_that_libzmq_checks_keys():
    gate = keys.Gate(**SERVER)
    with zmq.Context() as context:
        with context.socket(zmq.ROUTER) as router:
            gate.guard(router)
            domain = router.get(zmq.ZAP_DOMAIN)
        gate.close()
    assert domain == b"asktell"
