"""The driver's side of a study file: when it is read, and what is handed to its writer."""

import inspect
import os
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Self, TypeVar

from asktell.core.arrays import Floats
from asktell.core.rounding import Precision
from asktell.core.space import Space
from asktell.store import codec
from asktell.store.definition import Definition
from asktell.store.errors import ResumeWarning, StoreError
from asktell.store.filesystem import holds_data
from asktell.store.fit_data import FitData
from asktell.store.observations import Observations
from asktell.store.reader import read_definition
from asktell.store.state import Contents, StudyState
from asktell.store.steering import Steering
from asktell.store.writer import Writer, write_study
from asktell.study.limits import Clock, Limits
from asktell.study.resumable import Resumable
from asktell.study.saved import Results

T = TypeVar("T")


class Stored(Resumable):
    """A study that can be saved, kept level with a file, and resumed from one."""

    _encode, _decode = codec.encode, codec.decode

    study_id: str
    fit_data: FitData | None = None
    """The measurements of a study.toml's [fit]. It is for the bridge and the plots, not public."""
    observations = Observations()
    """Its runs, and the edits to its simulator. The next commit writes them. Not public."""
    _reissue: dict[int, None]
    _limits: Limits
    _clock: Clock
    _writer: Writer | None = None
    _transactions = 0
    _file_label = "the study"
    """What warnings call it."""

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole study to `path`, replacing a study file that is there."""
        self._repair_state()
        self._take_snapshot()
        if self._writer and self._writer.writes_to(Path(path)):
            self._writer.commit(self._study_state(), replace=True)
        else:
            write_study(self._study_state(), Path(path))

    def record_fit_data(self, data: FitData | None) -> None:
        """Keep `data` in the study. The caller vouches that any residuals are against them."""
        self._reopen()
        self.fit_data = data
        self._commit()

    def record_rounding(self, rounding: dict[str, Precision]) -> None:
        """From now on hand out only what a simulator's formats can write. It is for the bridge."""
        self._reopen()
        if rounding == (self.space.rounding or {}):
            return
        self._use_rounding(rounding)
        self._definition = replace(self._definition, rounding=rounding)
        self._scheduler.schedule.exhausted, self._scheduler.schedule.repeats = False, 0
        self._try_snapshot()
        self._checkpoint = self._checkpoint._replace(earlier=())  # no call so far can be replayed
        self._commit()

    def _use_rounding(self, rounding: dict[str, Precision] | None) -> None:
        if rounding != self.space.rounding:
            self._ledger.space = self.space = Space(self.space, rounding=rounding)
            self._cell = self.space.cell

    def residuals_of(self, id_: int) -> Floats | None:
        """For the plots, which need a few rows of what can be a very large table."""
        return self._ledger.residuals.get(id_)

    def _require_fit(self, results: Results) -> None:
        """The first result, too, must have a residual for each measurement."""
        if self.fit_data and results.residuals:
            count, expected = len(next(iter(results.residuals.values()))), self.fit_data.count
            if count != expected:
                raise ValueError(f"each result of this study has {expected} residuals, got {count}")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Let all the calls inside reach the store in one commit, at the end."""
        self._transactions += 1
        try:
            yield
        finally:
            self._transactions -= 1
            self._commit()

    def close(self) -> None:
        """Release the store for another writer. A later change opens it again.

        If what is unsaved cannot be written, this raises StoreError and keeps the store open.
        """
        self._clock.stop()
        writer = self._writer
        if not writer or writer.closed or writer.forked:
            return
        self._repair_state()
        writer.commit(self._study_state())
        try:
            if writer.has_written and self._checkpoint.journal:
                self._try_snapshot()
            with suppress(StoreError):  # a last snapshot and the clock are not worth an error
                writer.commit(self._study_state(), last=True)
        finally:
            writer.release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @cached_property
    def _definition(self) -> Definition:
        """As its file has it, which may name what this release does not know."""
        return self._given_definition()

    def _given_definition(self) -> Definition:
        options = self.options.model_dump(mode="json", exclude_unset=True)
        parameters = self.space.parameters
        return Definition(
            self.study_id,
            self.name,
            parameters,
            options,
            self.seed,
            self.maximize,
            self.noisy,
            self.loss,
            self.space.require,
        )

    def _study_state(self) -> StudyState:
        steering = Steering(self._queue, self._limits, self._clock.seconds, self._refunds)
        extras = self._set_aside, self.fit_data, steering, self.observations
        return StudyState(self._definition, self._budget, self._ledger, self._checkpoint, *extras)

    def _attach(self, path: Path, any_seed: bool = False) -> None:
        """Make `path` the store, resuming the study that is in it, if any."""
        budget, limits = self._budget, self._limits
        if holds_data(path):  # before the lock, so that a refusal touches nothing
            read_definition(path).resumed_as(self._given_definition(), type(self), path, any_seed)
        writer = Writer(path)
        try:
            if contents := writer.read():
                self._resume_file(contents, path, any_seed)
                self.observations = self.observations.cut_short(contents.tables.told_at)
            else:
                self._take_snapshot()
            if budget is not None:
                self._budget = max(budget, self._ledger.issued)
            self._limits = limits.over(self._limits)
            writer.open(self._study_state())
            writer.commit(self._study_state())
        except BaseException:
            writer.release()
            raise
        self._writer = writer
        self._clock.start()

    def _resume_file(self, contents: Contents, path: Path, any_seed: bool = False) -> None:
        """Become the study in `contents`, with its pending ids to be handed out first."""
        stored, tables = contents.definition, contents.tables
        definition, remarks = stored.resumed_as(
            self._given_definition(), type(self), path, any_seed
        )
        if tables.counts[1] < self._ledger.results:
            raise StoreError(
                f'"{path}" has been replaced by an older copy since it was closed: it has '
                f"{tables.counts[1]} results of {self._ledger.results}. save() the study there."
            )
        self._definition, self._file_label = definition, f'"{path}"'
        self.study_id, self.seed = stored.study_id, stored.seed
        self._budget, self._set_aside = contents.budget, contents.set_aside
        self.fit_data, self.observations = contents.fit_data, contents.observations
        self._queue, self._limits, elapsed, self._refunds = contents.steering
        self._clock = Clock(elapsed)
        self._use_rounding(stored.rounding)
        fault = self._inherit_state(tables, contents.checkpoint)
        if definition != stored:  # the checksum covers the options
            self._try_snapshot()
        self._reissue = dict.fromkeys(self._ledger.pending().tolist())
        for remark in (*contents.remarks, *remarks):
            _warn(remark)
        if fault:
            self._warn_of(fault)

    def _reopen(self) -> None:
        """Before a change, take up a closed store, with what other writers have put in it since."""
        self._repair_state()
        if not (self._writer and self._writer.closed):
            return
        path, size, again = self._writer.file, self._ledger.size, self._reissue
        if holds_data(path) and read_definition(path).study_id != self.study_id:
            raise StoreError(f'"{path}" has been replaced by another study since it was closed')
        self._attach(path)
        pending = dict.fromkeys(self._ledger.pending().tolist())
        ids = (*again, *range(size, self._ledger.size))
        self._reissue = {id_: None for id_ in ids if id_ in pending}

    def _commit(self) -> None:
        if self._writer and not self._transactions and not self._writer.closed:
            self._repair_state()
            self._writer.commit(self._study_state())

    def _guarded(self, work: Callable[[], T]) -> T:
        """Run the algorithm. If state from a file fails in it, do so again without that state."""
        self._repair_state()
        try:
            return work()
        except BaseException as error:
            if not (fault := self._recover(error)):
                raise
        self._warn_of(fault)
        return self._guarded(work)

    def _warn_of(self, fault: str) -> None:
        _warn(
            f"{self._file_label} cannot be replayed exactly, as happens on another CPU or release "
            f"({fault}). The study keeps all {self._ledger.results} results and every pending id, "
            "and carries on from them."
        )


def _warn(message: str) -> None:
    """Give the warning the line of the first caller outside asktell."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").startswith("asktell."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, ResumeWarning, stacklevel=level)
