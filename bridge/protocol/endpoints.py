"""Checks on ZeroMQ addresses, for the faults that ZeroMQ itself lets pass."""

import ipaddress
import re
import socket

_TCP = re.compile(r"tcp://(?P<host>[^\s/;]+):(?P<port>\*|[0-9]{1,5})")


def _host_and_port(endpoint: str) -> tuple[str, int]:
    match = _TCP.fullmatch(endpoint)
    if match and (port := int(match["port"].replace("*", "0"))) < 2**16:
        return match["host"], port
    raise ValueError(f"endpoint {endpoint!r} must look like tcp://127.0.0.1:5790 or ipc://PATH")


def is_ipv6(endpoint: str) -> bool:
    return endpoint.startswith("tcp://[")


def is_ephemeral(endpoint: str) -> bool:
    """Whether the system picks the address, so that no earlier worker can know it."""
    return endpoint == "ipc://*" or (endpoint.startswith("tcp") and not _host_and_port(endpoint)[1])


def check_connect(endpoint: str) -> None:
    if not endpoint.startswith("ipc://"):
        host, port = _host_and_port(endpoint)
        if host == "*" or not port:
            raise ValueError(f"endpoint {endpoint!r} must name the server's own host and port")


def check_bind(endpoint: str, *, insecure: bool, guarded: bool = False) -> str:
    """The address to bind, or a ValueError if that is unsafe. `guarded` means by keys."""
    if endpoint.startswith("ipc://"):
        if _is_listening(endpoint.removeprefix("ipc://")):
            raise ValueError(f"cannot listen on {endpoint}: another server is using it")
        return endpoint
    host, port = _host_and_port(endpoint)
    if host == "localhost":  # ZeroMQ resolves no names when it binds
        return f"tcp://127.0.0.1:{port or '*'}"
    if not (insecure or guarded or _is_loopback(host)):
        raise ValueError(
            f"{endpoint} is not a loopback address, and anyone who can reach it could read the "
            "study and tell false results. Give --key and --allow (see `asktell keygen`), or on "
            "a network that you trust, --insecure (key=, allow= and insecure=True in Python)"
        )
    return endpoint


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return False


def _is_listening(path: str) -> bool:
    """A second bind to an ipc path would silently take it from the first."""
    with socket.socket(socket.AF_UNIX) as probe:
        probe.settimeout(1.0)
        try:
            probe.connect(path)
        except OSError:
            return False
        return True
