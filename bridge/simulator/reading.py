"""Gathers one evaluation's value, constraints and extra outputs."""

import time
from contextlib import suppress
from pathlib import Path

from asktell import Outcome
from bridge.core.decoding import read_text
from bridge.simulator import dakota
from bridge.simulator.output import OVERLAP, STDOUT, Result, Stream, printed
from bridge.simulator.spec import SimulatorSpec

MAX_BYTES = 2**28  # of a results file, or of standard output that holds a table
MAX_TEXT = 200  # characters of an extra output that is no number
_CLOCK_SLACK = 2.0  # seconds; some file systems keep times no finer


class Reading:
    """Reads the standard output that it is fed, or else the results file in `folder`."""

    def __init__(self, spec: SimulatorSpec, folder: Path) -> None:
        self._spec = spec
        self._folder = folder
        self._started = time.time()
        where = f'in "{spec.results_file}"' if spec.results_file else STDOUT
        self._where, self._table = where, bytearray()
        self._value = (
            None if spec.dakota or spec.fit else Result(spec.output, spec.decimal_comma, where)
        )
        self._limits = [Result(pattern, spec.decimal_comma, where) for pattern in spec.constraints]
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
            own, constraints = self._numbers()
        except ValueError as error:
            return Outcome(error=f"no result: {error}", info=self._info())
        limits = tuple(constraints) or None
        if self._spec.fit or self._spec.calibration_terms:
            return Outcome(constraints=limits, info=self._info(), residuals=tuple(own))
        return Outcome(own[0], constraints=limits, info=self._info())

    def source_line(self) -> str | None:
        """The line that the value was read from, if it was read by itself."""
        return self._value.line() if self._value else None

    def _search(self, data: bytes) -> None:
        if self._spec.fit and len(self._table) <= MAX_BYTES:
            self._table += data
        for result in (self._value, *self._limits, *self._extras.values()):
            if result:
                result.feed(data)

    def _numbers(self) -> tuple[list[float], list[float]]:
        """The value or the residuals, and the constraints."""
        spec = self._spec
        if name := spec.results_file:
            text = self._read(name)
            data = text.encode(errors="surrogateescape")
            for start in range(0, len(data), OVERLAP):
                self._search(data[start : start + OVERLAP])
            if spec.dakota:
                responses = dakota.read_responses(text, spec.dakota, spec.decimal_comma)
                count = spec.calibration_terms or 1
                return responses[:count], responses[count:]
        own, constraints = [self._value.value()] if self._value else self._residuals(), []
        for place, result in enumerate(self._limits, 1):
            try:
                constraints.append(result.value())
            except ValueError as error:
                raise ValueError(f"constraint {place}: {error}") from None
        return own, constraints

    def _residuals(self) -> list[float]:
        assert self._spec.fit
        if len(self._table) > MAX_BYTES:
            raise ValueError(f"there is over {MAX_BYTES // 2**20} MiB {self._where}")
        try:
            return self._spec.fit.residuals(printed(self._table), self._spec.decimal_comma)
        except ValueError as error:
            raise ValueError(f"{self._where}, {error}") from None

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
        limit = MAX_BYTES
        if self._spec.dakota:
            limit = dakota.MAX_BYTES + dakota.TERM_BYTES * self._spec.calibration_terms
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
