"""Writes a study file: whole for `save`, and a commit at a time for `store=`."""

import itertools
import os
import sqlite3
import weakref
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple, NoReturn

from asktell.store import tables
from asktell.store.database import Database, Trouble, leave_wal_mode
from asktell.store.errors import StoreError
from asktell.store.facts import set_facts
from asktell.store.filesystem import beside, create_like, holds_data, replace_durably, version
from asktell.store.fit_data import FitData
from asktell.store.lock import WriterLock
from asktell.store.observations import Observations, write_observations
from asktell.store.opening import DAMAGE, read
from asktell.store.reader import counts, read_counts, read_study
from asktell.store.state import Contents, StudyState
from asktell.store.steering import Saved, write_steering
from asktell.study.saved import Checkpoint, Counts, SetAside

_GONE = Trouble.MOVED, Trouble.REPLACED


class _Written(NamedTuple):
    """What the file is known to hold."""

    counts: Counts
    budget: int | None
    checkpoint: Checkpoint | None
    calls: int
    set_aside: tuple[SetAside, ...]
    fit_data: FitData | None
    steering: Saved
    observations: Observations

    @staticmethod
    def of(study: StudyState) -> "_Written":
        calls = len(study.checkpoint.journal)
        extras = study.set_aside, study.fit_data, Saved.of(study.steering), study.observations
        return _Written(study.ledger.counts, study.budget, study.checkpoint, calls, *extras)


class _Overtaken(Exception):
    """The file holds other rows than this writer put there."""


class Writer:
    """Keeps a study file level with a study. What a commit fails to write, the next does.

    It takes the lock when it is made. Then comes `read`, if there is a study to resume, and `open`.
    """

    def __init__(self, path: Path) -> None:
        self._path, self.file = path, path.resolve()
        self._owner = os.getpid()
        self._lock = WriterLock(path)
        self._database = Database(self.file, self._lock)
        self.release = weakref.finalize(self, _release, self._database, self._lock, self._owner)
        self._written = _Written((0, 0), None, None, 0, (), None, Saved(), Observations())
        self._attempted: set[Counts] = set()
        """The sizes of writes that were cut short, any of which the file may have."""
        self._lost: Trouble | None = None
        """Why the file was given up, until it is written anew."""
        self._rescue: tuple[Path, object] | None = None
        """The copy that was made then, and its `version`."""
        self._must_rewrite = True
        self._stale_log: str | None = None
        self.has_written = False

    @property
    def closed(self) -> bool:
        return not self.release.alive

    @property
    def forked(self) -> bool:
        return os.getpid() != self._owner

    def writes_to(self, path: Path) -> bool:
        return not self.closed and path.resolve() == self.file

    def read(self) -> Contents | None:
        if not holds_data(self._path):
            return None
        contents = read_study(self._path)
        checkpoint, size = contents.checkpoint, contents.tables.counts
        extras = contents.set_aside, contents.fit_data, Saved.of(contents.steering)
        self._written = _Written(
            size,
            contents.budget,
            checkpoint,
            len(checkpoint.journal),
            *extras,
            contents.observations,
        )
        self._must_rewrite = contents.needs_rewriting
        self._stale_log = contents.stale_log
        return contents

    def open(self, study: StudyState) -> None:
        """Start writing. `study` is the one that was read, or else a new one."""
        try:
            if self._stale_log:
                _set_log_aside(self.file, self._stale_log)
            if self._must_rewrite:
                self._rewrite(study)
            else:
                inherits_log = holds_data(beside(self.file, "-wal"))
                self._database.connect()
                if inherits_log:  # a killed writer's: fold it, as no commit may come for hours
                    self._database.write(lambda connection: None, has_results=False)
        except (sqlite3.Error, OSError) as error:
            raise self._failure(error) from None

    def commit(self, study: StudyState, replace: bool = False, last: bool = False) -> None:
        """Return once all of `study` is on disk. With `replace`, any study file may give way.

        The clock alone is written only now and then, and in the `last` commit.
        """
        if self.forked:
            if self._is_behind(study):
                raise StoreError(f'cannot write "{self._path}" from a forked child of its writer')
            return
        with self._database.mutex:
            try:
                if not self._database.undisturbed():
                    if trouble := self._database.trouble():
                        self._mend(study, trouble, replace)
                    elif not self._lock.intact():
                        self._lock.renew()
                if self._is_behind(study, last or replace):
                    self._write(study, replace)
            except (sqlite3.Error, OSError) as error:
                if (trouble := self._database.trouble()) and trouble in _GONE:
                    self._give_up(study, trouble)  # it happened in the middle of the commit
                raise self._failure(error) from None

    def _is_behind(self, study: StudyState, last: bool = False) -> bool:
        written = self._written
        return (
            study.checkpoint is not written.checkpoint
            or len(study.checkpoint.journal) != written.calls
            or study.budget != written.budget
            or study.fit_data is not written.fit_data
            or written.steering.is_behind(study.steering, last)
            or study.observations.is_ahead_of(written.observations, last)
            or bool(self._attempted)
        )

    def _write(self, study: StudyState, replace: bool) -> None:
        written, unsure, now = self._written, bool(self._attempted), _Written.of(study)
        possible = {written.counts, *self._attempted}

        def change(connection: sqlite3.Connection) -> None:
            nonlocal now
            size = written.counts
            # With a log, an overwritten file is noticed anyway, and a rival's row fails an INSERT.
            if unsure or not self._database.logged:
                study_id, size = counts(connection)
                if study_id != study.definition.study_id or size not in possible:
                    raise _Overtaken
            tables.append(connection, study.ledger, *size)
            if unsure or study.budget != written.budget:
                set_facts(connection, budget=study.budget)
            if unsure or study.set_aside is not written.set_aside:
                tables.replace_set_aside(connection, study)
            if unsure or study.fit_data is not written.fit_data:
                tables.replace_fit_data(connection, study.fit_data)
            saved = write_steering(connection, study.steering, None if unsure else written.steering)
            now = now._replace(steering=saved)
            write_observations(
                connection, now.observations, None if unsure else written.observations
            )
            if unsure or study.checkpoint is not written.checkpoint:
                tables.replace_checkpoint(connection, study)
            else:
                tables.extend_journal(connection, study.checkpoint.journal[written.calls :])

        self._attempted.add(now.counts)
        try:
            self._database.write(change, has_results=now.counts[1] > written.counts[1])
        except (_Overtaken, sqlite3.IntegrityError):
            self._attempted = possible - {written.counts}
            self._database.disconnect()  # the log is the other writer's now, and must stay
            self._lost = Trouble.WRITTEN
            if not replace:
                self._give_up(study, self._lost)
            self._rewrite(study)
        self._written, self.has_written = now, True
        self._attempted = set()

    def _mend(self, study: StudyState, trouble: Trouble, replace: bool) -> None:
        """Write the study anew from memory if that destroys nothing, and else raise."""
        if replace:
            if holds_data(self._path):
                read(self._path, lambda connection: None, alone=True)  # only a study may give way
        elif trouble in _GONE or not self._may_replace(study, trouble):
            self._give_up(study, self._lost or trouble)
        self._rewrite(study)

    def _may_replace(self, study: StudyState, trouble: Trouble) -> bool:
        connected = trouble is not Trouble.DISCONNECTED
        try:
            study_id, size = read_counts(self._path, alone=connected)
        except StoreError:  # without its log, a file can be caught half way through a fold
            return trouble in (Trouble.NO_LOG, Trouble.CUT_LOG)
        if study_id != study.definition.study_id:
            return False
        written = self._written.counts
        if self._rescue and self._rescue[1] == version(self.file):  # it was moved into place
            return True
        if size == written or (size in self._attempted and self._lost is not Trouble.WRITTEN):
            return True
        if self._lost:  # an older copy was put there, or the rows are another writer's
            return False
        return size[0] <= written[0] and size[1] <= written[1]

    def _give_up(self, study: StudyState, trouble: Trouble) -> NoReturn:
        self._lost = trouble
        if self._rescue is None:
            with suppress(sqlite3.Error, OSError, StoreError):
                rescued = _rescue(study, self.file)
                self._rescue = rescued, version(rescued)
        if self._rescue or trouble is not Trouble.WRITTEN:
            self._database.abandon(trouble)
        advice = "Put the file back, or save() the study, under this name or another."
        if self._rescue:
            advice = (
                f'Every result so far is in "{self._rescue[0]}". To go on, move that to '
                f'"{self.file.name}", put the file back, or save() the study.'
            )
        raise StoreError(f'cannot write "{self._path}": {trouble.value}. {advice}')

    def _rewrite(self, study: StudyState) -> None:
        self._lock.renew()
        with tables.draft_of(self.file) as draft:
            tables.fill(draft, study)
            self._attempted.add(study.ledger.counts)
            self._database.disconnect()
            replace_durably(draft, self.file)
        self._written, self._lost = _Written.of(study), None
        self._attempted = set()
        self._database.connect()
        if self._rescue and version(self._rescue[0]) == self._rescue[1]:
            self._rescue[0].unlink()
        self._rescue = None

    def _failure(self, error: Exception) -> StoreError:
        busy = getattr(error, "sqlite_errorname", "").startswith("SQLITE_BUSY")
        advice = ". Another program has a transaction open on it; end that one." if busy else ""
        return StoreError(f'cannot write "{self._path}": {error}{advice}')


def write_study(study: StudyState, path: Path) -> None:
    """Write a whole study, in place of nothing or of another study file."""
    if holds_data(path):
        read(path, counts)  # refuses a file that is not ours to replace
    lock, file = WriterLock(path), path.resolve()
    try:
        with tables.draft_of(file) as draft:
            tables.fill(draft, study)
            if any(holds_data(beside(file, suffix)) for suffix in ("-wal", "-journal")):
                _fold_old_log(file)
            replace_durably(draft, file)
    except (sqlite3.Error, OSError) as error:
        raise StoreError(f'cannot write "{path}": {error}') from None
    finally:
        lock.release()


def _fold_old_log(file: Path) -> None:
    """Keep a killed writer's study whole until the new one is in its place."""
    with suppress(*DAMAGE):
        if not read(file, counts).stale_log:
            with closing(sqlite3.connect(file)) as connection:
                leave_wal_mode(connection)


def _set_log_aside(file: Path, suffix: str) -> None:
    beside(file, suffix).replace(beside(file, f"{suffix}.stale"))
    beside(file, "-shm").unlink(missing_ok=True)


def _rescue(study: StudyState, file: Path) -> Path:
    """Write the study beside `file`, under a name that nothing has."""
    names = (f"{file.stem}.rescued-{number}{file.suffix}" for number in itertools.count(1))
    rescued = next(each for each in map(file.with_name, names) if not os.path.lexists(each))
    create_like(rescued, file if file.exists() else beside(file, ".lock"))
    try:
        write_study(study, rescued)
    except BaseException:
        rescued.unlink()
        raise
    return rescued


def _release(database: Database, lock: WriterLock, owner: int) -> None:
    if os.getpid() == owner:  # a forked child must leave its parent's files alone
        try:
            database.close()
        finally:
            lock.release()
