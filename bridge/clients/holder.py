"""The holder of leases, under both the client and the worker."""

import os
import secrets
import socket
import threading
from collections.abc import Callable
from contextlib import suppress

from bridge.clients.connection import Connection
from bridge.protocol import wire
from bridge.protocol.keys import Credentials
from bridge.protocol.wire import Message, ProtocolError

# Renew at least this often, however long the lease: a restarted server must soon learn what is
# still running, and a finished one does not wait long to say so.
RENEW = 1.5
PARTING = 1.0  # seconds to wait for each answer when leaving


class LeaseHolder:
    """Takes candidates from a server and keeps their leases alive until they are told.

    `on_done` is called on hearing that the study is done, while the server still answers, with
    the connection of whichever thread heard it.
    """

    def __init__(
        self,
        endpoint: str,
        name: str | None,
        timeout: float | None,
        credentials: Credentials | None = None,
        on_done: Callable[[Connection], None] = lambda connection: None,
    ) -> None:
        name = name or f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(2)}"
        self.connection = Connection(endpoint, name, credentials=credentials)
        self._on_done = on_done
        self.timeout = timeout
        self.retry_after = 0.0
        self._done = threading.Event()
        self._leaving = threading.Event()
        self._hello: Message | None = None
        self._held: frozenset[int] = frozenset()  # replaced whole, as another thread reads it
        self._renewer: threading.Thread | None = None

    @property
    def done(self) -> bool:
        """Whether the server has said that the study is done."""
        return self._done.is_set()

    def hello(self) -> Message:
        """The study's description. The first answer ties all later requests to that study."""
        if self._hello is None:
            hello = self.connection.request("hello", self.timeout)
            if hello.get("protocol") != wire.PROTOCOL:
                raise ProtocolError(
                    "invalid", f"{self.connection.endpoint} does not speak protocol {wire.PROTOCOL}"
                )
            self._hello, self.connection.study = hello, hello["study"]
        return self._hello

    def request(self, op: str, **fields: object) -> Message:
        self.hello()
        reply = self.connection.request(op, self.timeout, **fields)
        self._notice_end(reply, self.connection)
        return reply

    def ask(self, n: int) -> list[Message]:
        reply = self.request("ask", n=n, ticket=secrets.token_hex(12))
        self.retry_after = reply.get("retry_after", 0.0)
        return self._hold(reply)

    def tell(self, results: list[Message], n: int = 0) -> list[Message]:
        """Deliver results, and take up to `n` more candidates in the same round trip."""
        more = {"n": n, "ticket": secrets.token_hex(12)} if n else {}
        reply = self.request("tell", results=results, **more)
        self._held = self._held.difference(reply["accepted"])
        return self._hold(reply)

    def close(self) -> None:
        """Hand back whatever is held, a candidate still on its way here included."""
        if self._leaving.is_set():
            return
        self._leaving.set()
        with self.connection, suppress(OSError, ProtocolError):
            if self._renewer is not None:
                self._renewer.join()  # or a last renewal could undo the release
            if self._hello is not None and not self.done:
                self.connection.request("release", PARTING)

    def _notice_end(self, reply: Message, connection: Connection) -> None:
        if (reply["status"] == "done" or reply.get("done")) and not self.done:
            self._on_done(connection)
            self._done.set()

    def _hold(self, reply: Message) -> list[Message]:
        """The reply's candidates, whose leases are renewed from now on."""
        candidates: list[Message] = reply.get("candidates", [])
        self._held = self._held.union(each["id"] for each in candidates)
        if candidates and self._renewer is None:
            renewer = threading.Thread(target=self._renew, args=(reply["lease"],), daemon=True)
            renewer.start()
            self._renewer = renewer
        return candidates

    def _renew(self, lease: float) -> None:
        main = self.connection  # sockets are not thread-safe, so open another
        with Connection(main.endpoint, main.worker, main.study, main.credentials) as connection:
            while not self._leaving.wait(min(lease / 3, RENEW)) and not self.done:
                held = list(self._held)
                # The next tell meets the same trouble, and reports it.
                with suppress(OSError, ProtocolError):
                    # With nothing held too, so as not to miss the end of the study.
                    for start in range(0, len(held) or 1, wire.MAX_BATCH):
                        ids = held[start : start + wire.MAX_BATCH]
                        reply = connection.request("renew", PARTING, ids=ids)
                        lease = reply["lease"]
                        self._notice_end(reply, connection)
