"""The folders that `keep` saves: asktell-kept/STUDY/id17 beside study.toml."""

import os
import re
import secrets
import shutil
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from bridge.simulator.sweeper import remove_folder
from bridge.simulator.workspace import write_anew

ROOT = "asktell-kept"
INDEX = "optima.txt"
"""The server writes it, which also shows a worker that the folders here will be thinned out."""

INPUT = "asktell-input.txt"
"""In each folder: the parameters, a blank line, and the command."""

_OURS = re.compile(r"id(\d+)(\.partial-[0-9a-f]{8})?")


class Kept:
    """One study's folders. Each appears whole or not at all; what a user renames is left alone."""

    def __init__(self, base: Path, study_id: str) -> None:
        self.path = base / ROOT / re.sub(r"\W", "", study_id)[:32]  # the id comes over the wire

    def folder(self, id_: int, failed: bool = False) -> Path:
        return self.path / f"id{id_}{'-failed' * failed}"

    def ids(self) -> set[int]:
        return {int(match[1]) for match in self._entries() if not match[2]}

    def write_index(self, entries: Mapping[int, str]) -> None:
        lines = [f"{self.folder(id_).name} {text}\n" for id_, text in entries.items()]
        self.path.mkdir(parents=True, exist_ok=True)
        (self.path / INDEX).write_text("folder value parameters\n" + "".join(lines), "utf-8")

    def indexed(self) -> list[int]:
        """The ids in the index, in its order."""
        try:
            index = (self.path / INDEX).read_bytes()
        except OSError:
            return []
        return [int(id_) for id_ in re.findall(rb"(?m)^id(\d{1,18}) ", index)]

    def add(self, id_: int, folder: Path, extras: Mapping[str, bytes], failed: bool) -> None:
        """Move `folder` here with some more files, among them INPUT, or raise OSError.

        An id's first result is the one that is recorded, so a later run of it, as in a probe,
        replaces nothing. A study that is restored from a backup can give the id to another point.
        """
        target, draft, old = self.folder(id_, failed), self._scratch(id_), self._scratch(id_)
        with suppress(OSError):
            if _parameters((target / INPUT).read_bytes()) == _parameters(extras[INPUT]):
                return
        self.path.mkdir(parents=True, exist_ok=True)
        try:
            try:
                folder.rename(draft)
            except OSError:  # it is on another file system
                shutil.copytree(folder, draft, symlinks=True, copy_function=_copy_if_regular)
            draft.chmod(self.path.stat().st_mode)  # a temporary folder is private
            for name, data in extras.items():
                write_anew(draft / name, data)
            if target.exists():
                target.rename(old)
            draft.rename(target)
        finally:
            remove_folder(draft)
            remove_folder(old)

    def remove(self, ids: Collection[int], settled: Collection[int]) -> None:
        """Remove the folders of `ids`, and what killed workers left of the `settled` ones."""
        for match in self._entries():
            if int(match[1]) in (settled if match[2] else ids):
                doomed = self._scratch(int(match[1]))
                try:  # renamed first, so that a kill leaves no half of it under its own name
                    (self.path / match[0]).rename(doomed)
                except OSError:
                    continue
                remove_folder(doomed)

    def _scratch(self, id_: int) -> Path:
        return self.path / f"id{id_}.partial-{secrets.token_hex(4)}"

    def _entries(self) -> list[re.Match[str]]:
        try:
            return [match for path in self.path.iterdir() if (match := _OURS.fullmatch(path.name))]
        except OSError:
            return []


def _parameters(input_file: bytes) -> bytes:
    return input_file.partition(b"\n\n")[0]


def _copy_if_regular(source: str, target: str) -> None:
    """A solver may leave a pipe or a socket."""
    if os.path.isfile(source):  # noqa: PTH113
        shutil.copy2(source, target)
