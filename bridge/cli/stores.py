"""The STORE argument: a study file, or the study.toml that names it."""

import random
import time
from pathlib import Path
from typing import TYPE_CHECKING

import asktell
from asktell.store import FitData, StoreLocked, has_writer, read_definition, read_fit_data
from asktell.study import Space
from bridge.cli.text import say
from bridge.studies.sources import is_study_file

if TYPE_CHECKING:
    from bridge.studies.definition import Study

RETRY_SECONDS = 0.3  # at most, and random, so that jobs which end together take turns


def is_definition(path: Path) -> bool:
    return path.suffix.lower() == ".toml"


def _definition(store: Path, runnable: bool) -> "Study | None":
    if not is_definition(store):
        return None
    from bridge.studies.definition import read_study  # a study file alone is read sooner without

    return read_study(store, runnable)


def file_of(store: Path) -> Path:
    """The file that a study.toml names. Any other path is itself."""
    study = _definition(store, runnable=False)
    return study.store if study else store


def load_copy(store: Path) -> asktell.Optimizer:
    """A copy of the study in memory. A study.toml that has changed a limit counts."""
    return load_live(store)[0]


def load_live(store: Path) -> tuple[asktell.Optimizer, bool | None]:
    """The copy, and whether a process is writing the study, if that is known."""
    study = _definition(store, runnable=False)
    file = study.store if study else store
    # Asked on both sides, as a run that ends or begins meanwhile was not interrupted.
    written = has_writer(file)
    optimizer = asktell.load(file)
    if study:
        study.set_limits(optimizer)
    return optimizer, written or has_writer(file)


class WritableStudy:
    """A study to change. Nothing is created or locked until `open`."""

    def __init__(self, store: Path) -> None:
        self._study = _definition(store, runnable=True)
        self.file = self._study.store if self._study else store
        self.space = Space((self._study or read_definition(store)).parameters)

    def constraints(self, optimizer: asktell.Optimizer | None = None) -> int:
        """How many constraints a result has, as far as the simulator or the history shows."""
        known = optimizer.history.constraints.shape[1] if optimizer else 0
        return known or (self._study.constraints if self._study else 0)

    def fit_data(self) -> FitData | None:
        """The measurements that the study is fitted to, if any."""
        if self._study and self._study.simulator:
            return self._study.fit_data
        return read_fit_data(self.file) if is_study_file(self.file) else None

    def open(self, wait: float) -> asktell.Optimizer:
        """The optimiser, attached to its file, which hands out no pending candidate again."""
        deadline, announced = time.monotonic() + wait, False
        while True:
            try:
                study = self._study
                optimizer = study.open() if study else asktell.load(self.file, attach=True)
            except StoreLocked:
                if not time.monotonic() < deadline:
                    raise
                if not announced:
                    say(f"Waiting up to {wait:g} s for another writer to leave {self.file}")
                    announced = True
                time.sleep(random.uniform(0, RETRY_SECONDS))
            else:
                optimizer.reissue(())
                return optimizer
