"""Every way into a study from outside its process: a server, a client and workers."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from asktell import Outcome
    from bridge.clients.client import Client
    from bridge.clients.worker import Worker, work
    from bridge.protocol.wire import ProtocolError
    from bridge.serving.server import Server, StudyAborted

__all__ = ["Client", "Outcome", "ProtocolError", "Server", "StudyAborted", "Worker", "work"]

# Imported on first use, so that a worker starts without loading the optimisers.
_HOMES = {
    "Client": "bridge.clients.client",
    "Outcome": "asktell",
    "ProtocolError": "bridge.protocol.wire",
    "Server": "bridge.serving.server",
    "StudyAborted": "bridge.serving.server",
    "Worker": "bridge.clients.worker",
    "work": "bridge.clients.worker",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)
