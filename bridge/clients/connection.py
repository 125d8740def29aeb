"""One client socket, which resends a request until the server answers it."""

import logging
import math
import time
from typing import Self

import zmq

from bridge.clients import handshake
from bridge.core.stopwatch import Stopwatch
from bridge.core.untrusted import printable
from bridge.protocol import endpoints, wire
from bridge.protocol.keys import Credentials
from bridge.protocol.wire import Message, ProtocolError

log = logging.getLogger(__name__)

RESEND = 1.0  # seconds; a ROUTER drops replies silently, and a killed server drops requests
QUIET = 5.0  # seconds without an answer before the user is told
REMINDER = 4  # and told again, each time that the wait has grown by this factor
PROBE = 1.0  # seconds without a connection before, and between, asking whether it is refused
HANDSHAKE = 5.0  # seconds to wait for the answer to that
POLL_MS = 100  # pyzmq retries an interrupted call, so never block for long


class Connection:
    """Requests to one server, from one thread. Each carries `study` once that is known."""

    def __init__(
        self,
        endpoint: str,
        worker: str,
        study: str | None = None,
        credentials: Credentials | None = None,
    ) -> None:
        endpoints.check_connect(endpoint)
        self.endpoint = endpoint
        self.worker = worker
        self.study = study
        self._serial = 0
        self.credentials = credentials
        self._socket = handshake.connect(endpoint, credentials)

    def request(self, op: str, timeout: float | None, **fields: object) -> Message:
        """The server's reply; or ProtocolError, or TimeoutError after `timeout` seconds.

        Time spent suspended does not count. Raises PermissionError if the server will not admit
        these credentials.
        """
        body = wire.encode({"op": op, "study": self.study, "worker": self.worker, **fields})
        if len(body) > wire.MAX_MESSAGE:
            raise ProtocolError("too_large", f"a request holds at most {wire.MAX_MESSAGE} bytes")
        self._serial += 1
        tag = self._serial.to_bytes(8)  # echoed, so that an old reply is not taken for this one
        stopwatch = Stopwatch()
        deadline = math.inf if timeout is None else timeout
        resend_at, probe_at, warn_at = 0.0, PROBE, QUIET
        trouble, advice = f"no answer from {self.endpoint}", _absence(timeout)
        while (now := stopwatch.read()) < deadline:
            if now >= warn_at:
                log.warning(
                    "Waiting to %s: %s (%.0f s). %s", _aim(op, fields), trouble, now, advice
                )
                warn_at *= REMINDER
            if now >= resend_at:
                if not self._send([tag, body]):
                    if now >= probe_at:
                        self._probe(time.monotonic() + min(deadline - now, HANDSHAKE))
                        probe_at = stopwatch.read(HANDSHAKE + PROBE) + PROBE
                    continue
                resend_at = now + RESEND
            reply = self._receive(tag)
            if reply is None:
                continue
            if reply.get("status") != "error":
                if warn_at > QUIET:
                    log.warning("%s has answered.", self.endpoint)
                return reply
            if reply["code"] != "storage":
                raise ProtocolError(reply["code"], printable(reply["message"]))
            trouble = f"{self.endpoint} cannot save: {printable(reply['message'])}"
            advice = "This goes on once it can."
        raise TimeoutError(f"{trouble} (tried for {timeout:g} seconds)")

    def close(self) -> None:
        self._socket.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _probe(self, deadline: float) -> None:
        admitted = handshake.is_admitted(self.endpoint, self.credentials, deadline)
        if admitted and not self._socket.poll(round(1000 * PROBE), zmq.POLLOUT):
            # ZeroMQ never tries again after a refusal, though the server may since have changed.
            self._socket.close()
            self._socket = handshake.connect(self.endpoint, self.credentials)

    def _send(self, frames: list[bytes]) -> bool:
        try:
            self._socket.send_multipart(frames, zmq.NOBLOCK)
        except zmq.Again:
            self._socket.poll(POLL_MS, zmq.POLLOUT)
            return False
        return True

    def _receive(self, tag: bytes) -> Message | None:
        if not self._socket.poll(POLL_MS):
            return None
        # A signal between two frames can leave an old tag in front of the envelope.
        *envelope, body = self._socket.recv_multipart()
        return wire.decode(body) if envelope[-1:] == [tag] else None


def _aim(op: str, fields: Message) -> str:
    """What a request is for, in a user's words."""
    if op == "tell" and (results := fields.get("results")):
        more = f" and {len(results) - 1} more" if len(results) > 1 else ""
        return f"deliver the result of candidate {results[0]['id']}{more}"
    return "get a candidate" if op == "ask" else "reach the server"


def _absence(timeout: float | None) -> str:
    until = "with no limit" if timeout is None else f"for up to {timeout:g} s"
    return f"The server may be busy or down, or its study may have ended. Still trying, {until}."
