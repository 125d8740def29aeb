"""What the store takes and returns."""

from typing import NamedTuple

from asktell.store.definition import Definition
from asktell.store.fit_data import FitData
from asktell.store.observations import Observations
from asktell.store.steering import Steering
from asktell.study.ledger import Ledger
from asktell.study.saved import Checkpoint, SetAside, Tables


class StudyState(NamedTuple):
    """A study to write. The ledger and the journal only grow, so a commit writes their ends."""

    definition: Definition
    budget: int | None
    ledger: Ledger
    checkpoint: Checkpoint
    set_aside: tuple[SetAside, ...]
    fit_data: FitData | None
    steering: Steering
    observations: Observations


class Contents(NamedTuple):
    """A study file as of one moment."""

    definition: Definition
    budget: int | None
    tables: Tables
    checkpoint: Checkpoint
    set_aside: tuple[SetAside, ...]
    fit_data: FitData | None
    steering: Steering
    observations: Observations
    remarks: list[str]
    """What the user must be told, such as that results may be missing."""
    needs_rewriting: bool
    """Whether the file is unfit to be written to as it stands."""
    stale_log: str | None
    """The suffix of a log beside the file that is another file's, and was passed over."""
