"""CURVE keys: making them, reading them, and admitting only the listed ones.

A key file is lines of `public KEY` or `private KEY`, in Z85, so `cat` makes a list of keys.
"""

import logging
import os
import re
import struct
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

import zmq
from zmq.utils import z85

from bridge.core.decoding import read_text

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]

# Without a domain libzmq may skip the check of a client's key (ZMQ_ZAP_ENFORCE_DOMAIN).
ZAP_DOMAIN = "asktell"
MAX_FILE = 2**20  # bytes: some twenty thousand keys
MOST_REPORTED = 100  # refused keys that are logged, so that a stranger cannot fill the log
_LINE = re.compile(r"(?P<kind>public|private)\s+(?P<key>\S{40})(\s.*)?")


@dataclass(frozen=True)
class Key:
    """A key in Z85 that is in no file. It can stand wherever a key file's path can."""

    text: str = field(repr=False)

    @classmethod
    def pair(cls) -> tuple[Self, Self]:
        """A new private key and its public one."""
        public, private = zmq.curve_keypair()
        return cls(private.decode()), cls(public.decode())


KeySource = PathLike | Key


def generate(name: PathLike) -> tuple[Path, Path]:
    """Write a new pair to NAME.key, which only its owner can read, and NAME.pub."""
    paths = Path(f"{os.fspath(name)}.key"), Path(f"{os.fspath(name)}.pub")
    for path in paths:
        if os.path.lexists(path):
            raise ValueError(f"{path} exists already; choose another name, or remove it first")
    public, private = zmq.curve_keypair()
    contents = (0o600, b"private %s\n" % private), (0o644, b"public %s\n" % public)
    for path, (mode, line) in zip(paths, contents, strict=True):
        with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb") as file:
            file.write(line)
    return paths


@dataclass(frozen=True)
class Credentials:
    """What a client needs to reach a server that uses keys."""

    private: bytes = field(repr=False)
    server: bytes

    @classmethod
    def read(cls, key: KeySource | None, server_key: KeySource | None) -> Self | None:
        if key is None and server_key is None:
            return None
        if key is None or server_key is None:
            raise ValueError(
                "give both --key, the worker's .key file, and --server-key, the server's .pub "
                "file (key= and server_key= in Python)"
            )
        return cls(_read_private(key), _read_one(server_key, "public"))

    def present(self, socket: zmq.Socket[bytes]) -> None:
        socket.set(zmq.CURVE_SECRETKEY, self.private)
        socket.set(zmq.CURVE_PUBLICKEY, zmq.curve_public(self.private))
        socket.set(zmq.CURVE_SERVERKEY, self.server)


class Gate:
    """Admits the listed keys to a server's socket. CURVE alone would admit any key at all."""

    def __init__(self, key: KeySource | None, allow: KeySource | Iterable[KeySource]) -> None:
        lists = [allow] if isinstance(allow, str | os.PathLike | Key) else list(allow)
        if key is None or not lists:
            raise ValueError(
                "give both --key, the server's .key file, and --allow, a file of the workers' "
                "public keys (key= and allow= in Python)"
            )
        self._private = _read_private(key)
        self._allowed = {each for path in lists for each in _read(path, "public")}
        self._reported: set[bytes] = set()

    def guard(self, socket: zmq.Socket[bytes]) -> None:
        """Call before binding. A thread answers, so a busy server keeps nobody waiting."""
        from zmq.auth.thread import ThreadAuthenticator  # brings in asyncio, which is slow

        self._authenticator = ThreadAuthenticator(socket.context)
        self._authenticator.configure_curve_callback(ZAP_DOMAIN, credentials_provider=self)
        self._authenticator.start()
        socket.set(zmq.ZAP_DOMAIN, ZAP_DOMAIN.encode())
        socket.set(zmq.CURVE_SERVER, 1)
        socket.set(zmq.CURVE_SECRETKEY, self._private)

    def callback(self, domain: str, key: bytes) -> bool:
        """The authenticator's question: may the holder of this public key come in?"""
        if key in self._allowed:
            return True
        if key not in self._reported and len(self._reported) < MOST_REPORTED:
            self._reported.add(key)
            log.warning("Refused a client whose key is not allowed: public %s", key.decode())
        return False

    def close(self) -> None:
        """Call after closing the socket, which is otherwise left unguarded."""
        self._authenticator.stop()


def _read_private(path: KeySource) -> bytes:
    key = _read_one(path, "private")
    if not isinstance(path, Key) and os.name == "posix" and Path(path).stat().st_mode & 0o077:
        raise ValueError(f"{path}: others have access to this private key; run chmod 600 on it")
    return key


def _read_one(path: KeySource, kind: str) -> bytes:
    keys = _read(path, kind)
    if len(keys) > 1:
        raise ValueError(f"{path}: holds {len(keys)} keys, where one is needed")
    return keys[0]


def _read(path: KeySource, kind: str) -> list[bytes]:
    """The keys of a file. No error quotes a line, which might be a secret."""
    if isinstance(path, Key):
        return [path.text.encode()]
    keys = []
    for number, line in enumerate(read_text(Path(path), limit=MAX_FILE).split("\n"), 1):
        line = line.lstrip("\ufeff").strip()  # joining files leaves marks in the middle
        if not line or line.startswith("#"):
            continue
        match = _LINE.fullmatch(line)
        if not match or not _is_z85(match["key"]):
            raise ValueError(f"{path}: line {number} is not a key as `asktell keygen` writes it")
        if match["kind"] != kind:
            wanted = ".pub" if kind == "public" else ".key"
            raise ValueError(f"{path}: holds a {match['kind']} key; give the {wanted} file here")
        keys.append(match["key"].encode())
    if not keys:
        raise ValueError(f"{path}: holds no key")
    return keys


def _is_z85(text: str) -> bool:
    try:
        z85.decode(text.encode())
    except (KeyError, ValueError, struct.error):
        return False
    return True
