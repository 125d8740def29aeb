"""Every way into a study from outside its process: a server, a client and workers."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from bridge.client import Client
    from bridge.outcome import Outcome
    from bridge.server import Server, StudyAborted
    from bridge.wire import ProtocolError
    from bridge.worker import Worker, work

__all__ = ["Client", "Outcome", "ProtocolError", "Server", "StudyAborted", "Worker", "work"]

# Imported on first use, so that a worker starts without loading the optimisers.
_HOMES = {
    "Client": "client",
    "Outcome": "outcome",
    "ProtocolError": "wire",
    "Server": "server",
    "StudyAborted": "server",
    "Worker": "worker",
    "work": "worker",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
