"""Gathers one evaluation's value, constraints and extra outputs."""

import time
from contextlib import suppress
from pathlib import Path

from asktell import Outcome
from bridge.core.decoding import read_text
from bridge.simulator import dakota
from bridge.simulator.output import OVERLAP, STDOUT, Result, Stream
from bridge.simulator.spec import SimulatorSpec

MAX_BYTES = 2**28  # of a results file
MAX_TEXT = 200  # characters of an extra output that is no number
_CLOCK_SLACK = 2.0  # seconds; some file systems keep times no finer


class Reading:
    """Reads the standard output that it is fed, or else the results file in `folder`."""

    def __init__(self, spec: SimulatorSpec, folder: Path) -> None:
        self._spec = spec
        self._folder = folder
        self._started = time.time()
        where = f'in "{spec.results_file}"' if spec.results_file else STDOUT
        self._responses = [
            Result(pattern, spec.decimal_comma, where)
            for pattern in ([] if spec.dakota else [spec.output, *spec.constraints])
        ]
        self._extras = {
            name: Result(pattern, spec.decimal_comma, where) for name, pattern in spec.info.items()
        }
        self.stdout = Stream()

    def feed(self, data: bytes) -> None:
        self.stdout.feed(data)
        if not self._spec.results_file:
            self._search(data)

    def outcome(self) -> Outcome:
        """What the program yielded, once it has ended. Call it only once."""
        try:
            value, *constraints = self._numbers()
        except ValueError as error:
            return Outcome(error=f"no result: {error}", info=self._info())
        return Outcome(value, constraints=tuple(constraints) or None, info=self._info())

    def _search(self, data: bytes) -> None:
        for result in (*self._responses, *self._extras.values()):
            result.feed(data)

    def _numbers(self) -> list[float]:
        if name := self._spec.results_file:
            text = self._read(name)
            data = text.encode(errors="surrogateescape")
            for start in range(0, len(data), OVERLAP):
                self._search(data[start : start + OVERLAP])
            if self._spec.dakota:
                return dakota.read_responses(text, self._spec.dakota, self._spec.decimal_comma)
        numbers = []
        for place, result in enumerate(self._responses):
            try:
                numbers.append(result.value())
            except ValueError as error:
                raise ValueError(f"constraint {place}: {error}" if place else str(error)) from None
        return numbers

    def _read(self, name: str) -> str:
        path = self._folder / name
        try:
            if not path.is_file():
                raise ValueError(f'the program wrote no file "{name}" in its working folder')
            linked = not path.resolve().is_relative_to(self._folder.resolve())
            if linked and path.stat().st_mtime < self._started - _CLOCK_SLACK:
                raise ValueError(f'"{name}" is a link to a file older than this evaluation')
        except OSError as error:
            raise ValueError(f"{name}: cannot be read: {error.strerror}") from None
        limit = dakota.MAX_BYTES if self._spec.dakota else MAX_BYTES
        try:
            return read_text(path, limit=limit, keep_bytes=True)
        except ValueError as error:
            raise ValueError(str(error).replace(str(path), name)) from None

    def _info(self) -> dict[str, float | str] | None:
        """An extra output that is missing is left out: it is never worth the value."""
        info: dict[str, float | str] = {}
        for name, result in self._extras.items():
            with suppress(ValueError):
                info[name] = result.text().strip()[:MAX_TEXT]
                info[name] = result.value()  # if it is a number
        return info or None
