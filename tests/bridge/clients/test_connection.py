"""Waiting for a server's answer."""

import threading
import time
from types import SimpleNamespace

import pytest

import bridge
from bridge.clients import connection
from tests.bridge.wire_helpers import atlas, serving, sphere


def test_a_worker_whose_server_has_left_keeps_saying_what_it_waits_for(monkeypatch, caplog):
    monkeypatch.setattr(connection, "QUIET", 0.05)
    monkeypatch.setattr("bridge.clients.worker.PARTING", 0.01)
    monkeypatch.setattr("bridge.clients.holder.PARTING", 0.01)
    with bridge.Server(atlas(budget=1)) as server:
        thread = threading.Thread(target=server.run)
        thread.start()

        def overslept(x):
            server.stop()
            thread.join()
            return 1.0

        with pytest.raises(TimeoutError):
            bridge.work(server.endpoint, overslept, timeout=0.5)
    *_, first, second = caplog.messages
    for message in (first, second):
        assert f"deliver the result of candidate 0: no answer from {server.endpoint}" in message
        assert "its study may have ended" in message


def test_a_suspension_uses_up_no_patience(monkeypatch):
    receive, hours = connection.Connection._receive, []

    def suspended_once(self, tag):
        if hours:
            return receive(self, tag)
        hours.append(3600)
        return None

    clock = SimpleNamespace(monotonic=lambda: time.monotonic() + sum(hours))
    monkeypatch.setattr("bridge.core.stopwatch.time", clock)
    monkeypatch.setattr(connection, "time", clock)
    monkeypatch.setattr(connection.Connection, "_receive", suspended_once)
    with serving(atlas(budget=1)) as server:
        assert bridge.work(server.endpoint, sphere, timeout=20) == 1
