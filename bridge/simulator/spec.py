"""The [simulator] table of study.toml."""

import re
import shlex
from pathlib import PurePath
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationInfo, field_validator

from asktell.core import MOST_RESIDUALS
from bridge.simulator.dakota import OBJECTIVE, PARAMETERS_FILE, RESULTS_FILE, TERM, Kind
from bridge.simulator.fit import Fit

_SHELL_OPERATOR = re.compile(r"\|\|?|&&?|;|<.*|[12&]?>.*")


class SimulatorSpec(BaseModel):
    """How to run the simulator once, and where its result is."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    command: str | list[str] = Field(description="never given to a shell; {name} is filled in")
    templates: list[str] = Field(default=[], description="copied, with {{name}} filled in")
    files: list[str] = Field(default=[], description="files and folders copied unchanged")
    fit: Fit | None = Field(default=None, description="from the study's [fit] table")
    calibration_terms: int = Field(
        default=0,
        ge=0,
        le=MOST_RESIDUALS,
        strict=True,
        description="how many of a Dakota driver's responses are residuals",
    )
    dakota: list[str] = Field(
        default=[], validate_default=True, description="a Dakota driver's responses, by label"
    )
    dakota_order: bool | None = Field(
        default=None, strict=True, description="whether to sort its variables as Dakota does"
    )
    dakota_kinds: dict[str, Kind] = Field(default={}, description="from the study's [parameters]")
    results: str | None = Field(default=None, description="a file to read, not standard output")
    output: str | None = Field(default=None, description="a pattern whose group is the value")
    constraints: list[str] = Field(default=[], description="a pattern for each constraint")
    info: dict[str, str] = Field(default={}, description="a pattern for each extra output")
    decimal_comma: bool = Field(default=False, strict=True, description="it prints 1,5 for 1.5")
    timeout: float | None = Field(default=None, gt=0, strict=True, description="in seconds")
    keep: Literal["none", "optima", "all"] = Field(default="none", description="folders to keep")
    keep_failed: int = Field(default=10, ge=0, strict=True, description="failed folders to keep")

    @property
    def words(self) -> list[str]:
        """The program and its arguments."""
        return shlex.split(self.command) if isinstance(self.command, str) else self.command

    @property
    def results_file(self) -> str | None:
        """The file in the fresh folder that holds the result, or None for standard output."""
        return self.results or (RESULTS_FILE if self.dakota else None)

    @property
    def constraint_count(self) -> int:
        return max(len(self.constraints), len(self.dakota) - (self.calibration_terms or 1))

    @field_validator("command", mode="before")
    @classmethod
    def _is_a_command(cls, command: object) -> object:
        words = _split(command) if isinstance(command, str) else command
        if not isinstance(words, list | tuple) or not all(isinstance(w, str) for w in words):
            raise ValueError(f"must be a string or a list of strings, got {command!r}")
        if not words or not words[0]:
            raise ValueError("names no program")
        if any("\0" in word for word in words):
            raise ValueError("holds a NUL character")
        return command

    @field_validator("templates", "files", "constraints", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, names: object) -> object:
        return [names] if isinstance(names, str) else names

    @field_validator("dakota", mode="before")
    @classmethod
    def _are_labels(cls, labels: object, earlier: ValidationInfo) -> object:
        terms = earlier.data.get("calibration_terms", 0)
        if labels and earlier.data.get("fit"):
            raise ValueError("does not go with [fit]; a driver gives its own calibration_terms")
        if isinstance(labels, bool):
            usual = [TERM.format(number) for number in range(1, terms + 1)] or [OBJECTIVE]
            labels = usual if labels else []
        if not isinstance(labels, list | tuple) or not all(
            isinstance(label, str) and label.split() == [label] for label in labels
        ):
            raise ValueError(
                f'must be true, or one-word labels such as ["mass", "stress"], got {labels!r}'
            )
        if len(set(labels)) < len(labels):
            raise ValueError(f"has a label twice: {labels!r}")
        if len(labels) < terms:
            raise ValueError(f"must be true, or have a label for each of {terms} calibration_terms")
        return labels

    @field_validator("dakota_order")
    @classmethod
    def _has_a_driver(cls, order: bool | None, earlier: ValidationInfo) -> bool | None:
        if order and not earlier.data.get("dakota"):
            raise ValueError("is for a Dakota driver; set dakota = true too")
        return order

    @field_validator("results")
    @classmethod
    def _is_in_the_folder(cls, name: str | None, earlier: ValidationInfo) -> str | None:
        if name is None:
            return None
        path = PurePath(name)
        if path.is_absolute() or ".." in path.parts or not path.parts or "\0" in name:
            raise ValueError(
                f"must name a file inside the evaluation's own folder, got {name!r}; "
                "elsewhere, one evaluation could read another's result"
            )
        inputs = [*earlier.data.get("templates", ())]
        if earlier.data.get("dakota"):
            inputs.append(PARAMETERS_FILE)
        if path in map(PurePath, inputs):
            raise ValueError(f'"{name}" is also an input, which could be mistaken for a result')
        return name

    @field_validator("output", "constraints")
    @classmethod
    def _find_the_responses(
        cls, patterns: str | list[str] | None, earlier: ValidationInfo
    ) -> str | list[str] | None:
        if patterns and earlier.data.get("dakota"):
            raise ValueError(
                "is not for a Dakota driver; list its responses, the objective first, "
                'as in dakota = ["mass", "stress"]'
            )
        if patterns and earlier.field_name == "output" and earlier.data.get("fit"):
            raise ValueError("does not go with [fit], which makes the value of a table")
        for pattern in [patterns] if isinstance(patterns, str) else patterns or ():
            _check_pattern(pattern)
        return patterns

    @field_validator("info")
    @classmethod
    def _are_patterns(cls, patterns: dict[str, str]) -> dict[str, str]:
        for pattern in patterns.values():
            _check_pattern(pattern)
        return patterns

    @field_validator("constraints", "info")
    @classmethod
    def _leave_no_doubt(cls, patterns: object, earlier: ValidationInfo) -> object:
        if patterns and not any(map(earlier.data.get, ("output", "dakota", "fit"))):
            raise ValueError('needs "output" too, since the last number may not be the value')
        return patterns


def _check_pattern(pattern: str) -> None:
    try:
        if not re.compile(pattern).groups:
            raise ValueError(
                f"'{pattern}' needs parentheses around the number, as in 'cost = (\\S+)'"
            )
    except (re.error, OverflowError) as error:
        raise ValueError(f"'{pattern}' is not a regular expression: {error}") from None


def _split(command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise ValueError(f"{str(error).lower()} in {command!r}") from None
    for word in words:
        if _SHELL_OPERATOR.fullmatch(word) and word in command.split():
            raise ValueError(
                f'"{word}" needs a shell, and the command is never given to one; '
                'use a script, or write ["sh", "-c", "..."]'
            )
    return words
