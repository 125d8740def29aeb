"""Finished results on disk, from the end of an evaluation until the server acknowledges them."""

import hashlib
import json
import logging
import os
import secrets
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from bridge.protocol import wire
from bridge.protocol.wire import Message

log = logging.getLogger(__name__)

# Seconds. A quicker evaluation costs less to repeat after a power cut than syncing each would.
WORTH_SYNCING = 1.0


@dataclass(frozen=True)
class Finished:
    """A `result` as the protocol tells it, with the study, point and worker that it is from."""

    study: str
    worker: str
    x: list[float]
    result: Message

    @property
    def id(self) -> int:
        return int(self.result["id"])


class Spool:
    """One study's results in a folder that any number of workers and studies may share.

    It needs no lock: a file appears whole, by a rename, and telling a result twice is harmless.
    A folder that cannot be used is reported, and stops no work.
    """

    def __init__(self, folder: str | os.PathLike[str] | None, study: str) -> None:
        self._folder = _default_folder() if folder is None else Path(folder).absolute()
        self._study = study
        # The token comes from the server, so it must not choose a path.
        self._prefix = hashlib.sha256(study.encode()).hexdigest()[:16]
        self._failing = False

    def keep(self, finished: Finished) -> None:
        path = self._path(finished.id)
        draft = path.with_suffix(f".{secrets.token_hex(4)}.part")
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            with draft.open("x", encoding="ascii") as file:
                file.write(json.dumps(asdict(finished)))
                file.flush()
                draft.replace(path)  # before the slow part, so that a kill finds it in place
                if finished.result["seconds"] >= WORTH_SYNCING:
                    os.fsync(file.fileno())
                    self._sync_folder()
        except OSError as error:
            with suppress(OSError):
                draft.unlink()
            if not self._failing:
                log.warning(
                    "Cannot keep results in %s: %s. They are still sent, but one that is "
                    "waiting for the server is lost if this worker stops.",
                    self._folder,
                    error.strerror,
                )
            self._failing = True
        else:
            self._failing = False

    def find(self, id_: int, x: list[float]) -> Finished | None:
        """The result that some worker left for this candidate."""
        finished = self._read(self._path(id_))
        return finished if finished is not None and finished.x == x else None

    def forget(self, id_: int) -> None:
        with suppress(OSError):
            self._path(id_).unlink()

    def __iter__(self) -> Iterator[Finished]:
        paths: list[Path] = []
        with suppress(OSError):
            paths = sorted(self._folder.glob(f"{self._prefix}-*.json"))
        return filter(None, map(self._read, paths))

    def _path(self, id_: int) -> Path:
        return self._folder / f"{self._prefix}-{id_:d}.json"

    def _read(self, path: Path) -> Finished | None:
        try:
            with path.open("rb") as file:
                finished = Finished(**wire.decode(file.read(wire.MAX_MESSAGE)))
            wire.encode(asdict(finished))
            if finished.study == self._study and path == self._path(finished.id):
                return finished
        except OSError:
            return None  # as a rule, another worker has just delivered it
        except (ValueError, TypeError, LookupError, OverflowError, RecursionError):
            pass
        log.warning("%s is damaged and was set aside; its point will be evaluated again.", path)
        with suppress(OSError):
            path.replace(path.with_suffix(".damaged"))
        return None

    def _sync_folder(self) -> None:
        with suppress(OSError):  # not every file system can
            folder = os.open(self._folder, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)


def _default_folder() -> Path:
    """In the home folder, which on a cluster a job finds again from any node."""
    state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")  # noqa: PTH111
    return Path(state, "asktell", "spool").absolute()
