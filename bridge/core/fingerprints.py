"""A digest for each part of a simulator, by which an edit is noticed and named."""

import hashlib
import os
import stat
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path

MOST_BYTES = 16 * 2**20
"""Of a larger file, only the size counts."""
MOST_PARTS = 200
LONGEST_NAME = 200

Fingerprint = dict[str, str]
"""By the name of a part. It depends on contents alone, and on no date or place."""
Files = Mapping[str, Path]
_Stamp = tuple[int, int, int, int]


def differences(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    """Parts that only one side has are no change: an output may have come or gone."""
    return [name for name in new if old.get(name, new[name]) != new[name]]


class Parts:
    """What a simulator is made of, each by name. A file is read again only if it was touched.

    Args:
        texts: What is in no file, such as the command.
        read_once: The files that a worker reads at its start, which is now.
        programs: The files that each evaluation runs.
        data: The files that each evaluation may read. Any may turn out to be an output.
    """

    def __init__(
        self, texts: Mapping[str, bytes], read_once: Files, programs: Files, data: Files
    ) -> None:
        self._texts = {name: _digest(text) for name, text in texts.items()}
        self._files = {_key(name): path for name, path in {**read_once, **programs, **data}.items()}
        self._files = dict(list(self._files.items())[: MOST_PARTS - len(texts)])
        self._data = self._files.keys() & map(_key, data)
        self._digests: dict[str, tuple[_Stamp, str]] = {}
        self._as_read = self._digests_of(self._files.keys() & map(_key, read_once))

    def on_disk(self) -> Fingerprint:
        """The fingerprint that a new worker would have, less any file that cannot be read."""
        return self._texts | self._digests_of(self._files)

    def outdated(self) -> set[str]:
        """The files that have changed since they were read for good."""
        return set(differences(self._as_read, self._digests_of(self._as_read)))

    @contextmanager
    def evaluating(self) -> Iterator[Fingerprint]:
        """Gives the fingerprint for one evaluation, and then drops the data written during it.

        So a simulator's own output never counts, and a user's edit counts from the next evaluation.
        """
        stamps = {name: _stamp(self._files[name]) for name in self._data}
        found = self.on_disk() | self._as_read
        yield found
        for name, stamp in stamps.items():
            if _stamp(self._files[name]) != stamp:
                found.pop(name, None)

    def _digests_of(self, names: Iterable[str]) -> Fingerprint:
        found = {}
        for name in names:
            if stamp := _stamp(path := self._files[name]):
                with suppress(OSError):
                    if name not in self._digests or self._digests[name][0] != stamp:
                        size = stamp[0]
                        contents = path.read_bytes() if size <= MOST_BYTES else b"%d bytes" % size
                        self._digests[name] = stamp, _digest(contents)
                    found[name] = self._digests[name][1]
        return found


def _digest(contents: bytes) -> str:
    return hashlib.sha256(contents).hexdigest()[:16]


def _stamp(path: Path) -> _Stamp | None:
    """None for all but a plain file. A tool can put a file's mtime back, but not its ctime."""
    with suppress(OSError):
        if stat.S_ISREG((found := path.stat()).st_mode):
            return found.st_size, found.st_ino, found.st_mtime_ns, found.st_ctime_ns
    return None


def _key(name: str) -> str:
    return os.fsencode(name).decode(errors="replace")[-LONGEST_NAME:]
