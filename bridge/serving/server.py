"""The socket and the clock around a dispatcher."""

import logging
import math
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Self

import zmq

import asktell
from asktell.store import Running
from bridge.core.signals import handling
from bridge.protocol import endpoints, operations, wire
from bridge.protocol.keys import Gate, KeySource
from bridge.serving.dispatcher import RECLAIM, Dispatcher, Progress

log = logging.getLogger(__name__)

POLL_MS = 50  # how soon a stop, a release or an expiry is noticed
TICK = 0.25  # seconds between calls of `on_tick`
GRACE = 2.5  # seconds of answering "done": longer than a worker waits to renew or resend
STALL = 0.25  # a turn that takes longer than this is not counted against the leases
GROUP = 1_000  # requests in one commit


class StudyAborted(RuntimeError):
    """The simulator never worked, or is down. The message ends with the simulator's own error."""


@dataclass
class _Exchange:
    envelope: list[bytes]
    as_json: bool
    request: operations.Request | None
    reply: wire.Message

    @property
    def peer(self) -> str:
        return self.envelope[0].hex()


class Server:
    """Serves an optimiser to workers, by the protocol of docs/protocol.md.

    A candidate goes to another worker after `lease` seconds with no result or renewal. Only a
    loopback or ipc address can be bound, unless `insecure` is true or there are keys: `key` is the
    server's private key file, and `allow` the files of public keys to admit.

    `wait` says whether to wait for a simulator that is down. With None the server does so if the
    simulator has worked since `run` was called.

    While `run` runs, use the optimiser from `on_tick` alone, and leave asking and telling to
    the workers.
    """

    def __init__(
        self,
        optimizer: asktell.Optimizer,
        bind: str = "tcp://127.0.0.1:*",
        *,
        lease: float = 60.0,
        insecure: bool = False,
        key: KeySource | None = None,
        allow: KeySource | Iterable[KeySource] = (),
        wait: bool | None = None,
    ) -> None:
        if not 0 < lease < math.inf:
            raise ValueError(f"lease must be a positive number of seconds, got {lease}")
        self._gate = None if key is None and not allow else Gate(key, allow)
        address = endpoints.check_bind(bind, insecure=insecure, guarded=self._gate is not None)
        self._optimizer = optimizer
        self._lease, self._wait = float(lease), wait
        self._reclaim = 0.0 if endpoints.is_ephemeral(address) else RECLAIM
        self._departed: deque[tuple[str, bool]] = deque()
        self.running: list[Running] = []
        """The evaluations under way at the last tick, oldest first. It is not public."""
        self._stopping = False
        self._interrupted = False
        self._write_error: asktell.StoreError | None = None
        self._context = zmq.Context()
        self._socket: zmq.Socket[bytes] = self._context.socket(zmq.ROUTER)
        self._socket.linger = 500  # milliseconds for the last replies to leave
        self._socket.backlog = 1024  # a job array connects all at once
        self._socket.ipv6 = endpoints.is_ipv6(address)
        # ZeroMQ drops a peer that passes this without a word, so leave room to explain.
        self._socket.maxmsgsize = 4 * wire.MAX_MESSAGE
        if self._gate is not None:
            self._gate.guard(self._socket)
        try:
            self._socket.bind(address)
        except zmq.ZMQError as error:
            self.close()
            raise ValueError(f"cannot listen on {bind}: {zmq.strerror(error.errno or 0)}") from None
        self.endpoint: str = self._socket.getsockopt_string(zmq.LAST_ENDPOINT)

    def run(self, on_tick: Callable[[Progress], object] | None = None) -> None:
        """Serve until the study is done and workers have had time to hear so, or until `stop`.

        `on_tick` is called from this thread a few times a second, and once more at the end.
        Raises StudyAborted if the first evaluations all fail or the simulator is down and not
        waited for, and StoreError if stopped while the study file cannot be written.
        """
        now = time.monotonic()
        dispatcher = Dispatcher(self._optimizer, self._lease, now, self._reclaim, self._wait)
        # Ctrl-C waits for the end of a turn, so that it never lands inside the optimiser.
        with handling(signal.SIGINT, self._interrupt, replacing=signal.default_int_handler):
            try:
                self._serve(dispatcher, on_tick or (lambda progress: None))
            finally:
                self._optimizer.note_end_of_run()
        if self._write_error is not None:
            raise self._write_error
        if self._interrupted:
            self._interrupted = False
            raise KeyboardInterrupt
        if dispatcher.aborted is not None:
            raise StudyAborted(dispatcher.aborted)

    def stop(self) -> None:
        """Make `run` return. Safe from a signal handler or another thread."""
        self._stopping = True

    def release(self, worker: str, *, crashed: bool = True) -> None:
        """Free a dead worker's candidates now, without waiting for their leases. Thread-safe.

        A crash counts against each candidate, and one that keeps killing workers is failed.
        """
        self._departed.append((worker, crashed))

    def close(self) -> None:
        """Free the address. The optimiser stays open."""
        self._socket.close()
        if self._gate is not None:
            self._gate.close()
        self._context.term()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _interrupt(self) -> None:
        self._interrupted = self._stopping = True

    def _serve(self, dispatcher: Dispatcher, on_tick: Callable[[Progress], object]) -> None:
        next_tick = last_turn = time.monotonic()
        leave_at = math.inf
        while not self._stopping and last_turn < leave_at:
            self._socket.poll(POLL_MS)
            now = time.monotonic()
            if now - last_turn > STALL:
                dispatcher.postpone(now - last_turn)
                leave_at += now - last_turn
            last_turn = now
            self._turn(dispatcher, now)
            finished = dispatcher.done and self._write_error is None
            leave_at = min(leave_at, now + GRACE) if finished else math.inf
            if now >= next_tick:
                self.running = dispatcher.running(now)
                if not dispatcher.done:
                    self._optimizer.note_running(self.running)
                on_tick(dispatcher.progress(now))
                next_tick = time.monotonic() + TICK
        self._stopping = False
        self._turn(dispatcher, last_turn)  # results that have arrived are too dear to drop
        self.running = []
        on_tick(dispatcher.progress(time.monotonic()))

    def _turn(self, dispatcher: Dispatcher, now: float) -> None:
        """Answer the waiting requests, with one commit between the work and the replies."""
        # Read before the socket and applied after it, since a worker's last words come first.
        departed = [self._departed.popleft() for _ in range(len(self._departed))]
        exchanges = self._receive()
        try:
            with self._optimizer.transaction():
                for exchange in exchanges:
                    if exchange.request is not None:
                        exchange.reply = dispatcher.handle(exchange.request, exchange.peer, now)
                for worker, crashed in departed:
                    dispatcher.drop(worker, crashed=crashed)
                dispatcher.advance(now)
        except asktell.StoreError as error:
            self._refuse_unsaved(dispatcher, exchanges, error)
        else:
            if self._write_error is not None:
                log.warning("The study file can be written again.")
            self._write_error = None
        while dispatcher.outages.news:
            log.warning("%s", dispatcher.outages.news.popleft())
        for exchange in exchanges:
            body = wire.encode(exchange.reply, as_json=exchange.as_json)
            self._socket.send_multipart([*exchange.envelope, body])

    def _receive(self) -> list[_Exchange]:
        exchanges: list[_Exchange] = []
        size = 0
        while len(exchanges) < GROUP and size < wire.MAX_MESSAGE:
            try:
                *envelope, body = self._socket.recv_multipart(zmq.NOBLOCK)
            except zmq.Again:
                break
            size += len(body) + sum(map(len, envelope))
            exchange = _Exchange(envelope, wire.is_json(body), None, {})
            try:
                exchange.request = operations.parse(body)
            except wire.ProtocolError as error:
                exchange.reply = error.reply()
            exchanges.append(exchange)
        return exchanges

    def _refuse_unsaved(
        self, dispatcher: Dispatcher, exchanges: list[_Exchange], error: asktell.StoreError
    ) -> None:
        if self._write_error is None:
            log.error("%s. No result is acknowledged until this is put right.", error)
        self._write_error = error
        for exchange in exchanges:
            if isinstance(exchange.request, operations.Ask | operations.Tell):
                dispatcher.withdraw(exchange.request, exchange.peer, exchange.reply)
                exchange.reply = wire.ProtocolError("storage", str(error)).reply()
            elif exchange.reply.get("done"):
                exchange.reply["done"] = False
