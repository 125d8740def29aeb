"""Opening a client's socket, and finding out why a server will not have it.

ZeroMQ keeps a failed handshake to itself, so a refused client would wait for ever.
"""

import secrets
import time
from contextlib import suppress

import zmq

from bridge.protocol import endpoints
from bridge.protocol.keys import Credentials

# A node that loses power closes no connection, and TCP takes a quarter of an hour to give up.
DEAD_PEER_MS = 30_000
HANG_UPS = 3  # in a row, before it is no longer taken for a server that happened to die

# The start of a ZMTP 3 greeting. A server answers with all of its own, which names its mechanism.
_GREETING = b"\xff" + bytes(8) + b"\x7f\x03"
_MECHANISM = slice(12, 32)

_ADMITTED = zmq.EVENT_HANDSHAKE_SUCCEEDED
_UNLISTED = zmq.EVENT_HANDSHAKE_FAILED_AUTH
_MISMATCH = zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
_HUNG_UP = zmq.EVENT_HANDSHAKE_FAILED_NO_DETAIL
_ABSENT = zmq.EVENT_CONNECT_RETRIED


def connect(endpoint: str, credentials: Credentials | None) -> zmq.Socket[bytes]:
    """A DEALER that connects, and reconnects, in the background."""
    socket = _dealer(endpoint, credentials)
    try:
        socket.connect(endpoint)
    except zmq.ZMQError as error:
        socket.close()
        reason = zmq.strerror(error.errno or 0)
        raise ValueError(f"cannot connect to {endpoint}: {reason}") from None
    return socket


def is_admitted(endpoint: str, credentials: Credentials | None, deadline: float) -> bool:
    """Try a handshake: False if no server answers by `deadline`, PermissionError if it refuses."""
    event = _handshake(endpoint, credentials, deadline)
    if event in (_ADMITTED, _ABSENT):
        return event == _ADMITTED
    # Hanging up usually overtakes the reason, and a tunnel to an absent server hangs up too.
    mechanism = _mechanism(endpoint, deadline)
    if event == _UNLISTED:
        reason = "its key is not among those that the server was given with --allow"
    elif mechanism == b"CURVE" and credentials is None:
        reason = "it needs keys. Give --key and --server-key (key= and server_key= in Python)"
    elif mechanism == b"NULL" and credentials is not None:
        reason = "it uses no keys. Start it with --key and --allow, or connect without keys"
    elif (
        mechanism == b"CURVE"
        and all(_handshake(endpoint, credentials, deadline) == _HUNG_UP for _ in range(HANG_UPS))
        and _mechanism(endpoint, deadline) == b"CURVE"
    ):
        reason = "--server-key is not that server's public key"
    else:
        return False
    raise PermissionError(f"{endpoint} refused this client: {reason}")


def _dealer(endpoint: str, credentials: Credentials | None) -> zmq.Socket[bytes]:
    socket: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.DEALER)
    socket.set(zmq.LINGER, 0)
    socket.set(zmq.IMMEDIATE, 1)  # queue nothing for a server that is not there
    socket.set(zmq.IPV6, endpoints.is_ipv6(endpoint))
    socket.set(zmq.TCP_MAXRT, DEAD_PEER_MS)
    if credentials is not None:
        credentials.present(socket)
    return socket


def _mechanism(endpoint: str, deadline: float) -> bytes | None:
    """The kind of security that the server offers, or None if it does not greet."""
    stream: zmq.Socket[bytes] = zmq.Context.instance().socket(zmq.STREAM)
    with stream:
        stream.set(zmq.LINGER, 0)
        stream.set(zmq.IPV6, endpoints.is_ipv6(endpoint))
        stream.connect(endpoint)
        if not stream.poll(_milliseconds_until(deadline)):
            return None
        peer, heard = stream.recv_multipart()  # an empty message marks each end of a connection
        with suppress(zmq.ZMQError):
            stream.send_multipart([peer, _GREETING], zmq.NOBLOCK)
        while stream.poll(_milliseconds_until(deadline)) and (more := stream.recv_multipart()[1]):
            if len(heard := heard + more) >= _MECHANISM.stop:
                return bytes(heard[_MECHANISM]).rstrip(b"\0")
    return None


def _milliseconds_until(deadline: float) -> int:
    return max(0, round(1000 * (deadline - time.monotonic())))


def _handshake(endpoint: str, credentials: Credentials | None, deadline: float) -> int:
    """The monitor's event for how one try to connect ends."""
    from zmq.utils.monitor import parse_monitor_message  # brings in asyncio, which is slow

    events = _ADMITTED | _UNLISTED | _MISMATCH | _HUNG_UP | _ABSENT
    address = f"inproc://handshake-{secrets.token_hex(8)}"
    with (
        _dealer(endpoint, credentials) as socket,
        socket.get_monitor_socket(events, address) as monitor,
    ):
        try:
            socket.connect(endpoint)
            if not monitor.poll(_milliseconds_until(deadline)):
                return _ABSENT
            return int(parse_monitor_message(monitor.recv_multipart())["event"])
        finally:
            socket.disable_monitor()  # or its next event would block ZeroMQ's own thread
