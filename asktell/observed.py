"""The driver's side of watching a study run. It is for the displays and the server, not public."""

import time
from collections.abc import Sequence
from contextlib import suppress

from asktell.core.results import History
from asktell.store.errors import StoreError
from asktell.store.observations import Running
from asktell.stored import Stored


class Observed(Stored):
    """A study that notes what is running, so that another process can read that in its file."""

    def note_running(self, running: Sequence[Running] = (), *, serial: bool = False) -> None:
        """Begin a run, or show that it lives. `running` is oldest first. Call it often."""
        before = self.observations
        self.observations = before.beat(time.time(), running, serial)
        if self.observations is not before:
            with suppress(StoreError):  # the next result's commit reports it
                self._commit()

    def note_end_of_run(self) -> None:
        self.observations = self.observations.ended(time.time())

    def latest_results(self, count: int) -> History:
        """As `history`, whose cost grows with the study, but of the last `count` to arrive."""
        return self._ledger.history(count)

    def pending_since(self) -> dict[int, float]:
        """When each pending id was first handed out, in seconds since the epoch."""
        ids = self._ledger.pending()
        return dict(zip(ids.tolist(), self._ledger.asked_at[ids].tolist(), strict=True))
