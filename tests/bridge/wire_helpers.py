"""A real server in a thread, and a bare socket to talk to it."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import zmq

import asktell
import bridge
from bridge.protocol import wire


def atlas(budget=100, **settings):
    return asktell.create("atlas", [(-5, 5), (-5, 5)], budget=budget, seed=1, **settings)


def sphere(x):
    return float(sum(each * each for each in x))


@contextmanager
def serving(optimizer, *args, on_tick=None, **settings):
    with bridge.Server(optimizer, *args, **settings) as server, ThreadPoolExecutor(1) as pool:
        running = pool.submit(server.run, on_tick)
        try:
            yield server
        finally:
            server.stop()
            running.result()


@contextmanager
def bare_socket(endpoint, kind=zmq.REQ):
    with zmq.Context.instance().socket(kind) as socket:
        socket.linger, socket.rcvtimeo = 0, 20_000
        socket.connect(endpoint)
        yield socket


def call(socket, **request):
    socket.send(wire.encode(request))
    return wire.decode(socket.recv())


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "waited too long"
        time.sleep(0.01)
