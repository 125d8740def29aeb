"""How a failed program ended, which tells a worker whether the point is to blame."""

from dataclasses import dataclass

from asktell.core import Outcome
from bridge.core.signals import STOP_REQUESTS

SIGNAL_STATUS = 128  # plus a signal's number, as shells, srun and mpirun report it


@dataclass(frozen=True)
class BadExit(Outcome):
    """A failure by exit `status`, which is negative for a signal and None at the time-out."""

    status: int | None = None

    @property
    def stopped(self) -> bool:
        """Whether it died of a request to stop, which no crash sends."""
        return any(self.status in (-each, SIGNAL_STATUS + each) for each in STOP_REQUESTS)
