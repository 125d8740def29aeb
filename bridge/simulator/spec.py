"""The [simulator] table of study.toml."""

import re
import shlex

from pydantic import BaseModel, ConfigDict, Field, field_validator

_SHELL_OPERATOR = re.compile(r"\|\|?|&&?|;|<.*|[12&]?>.*")


class SimulatorSpec(BaseModel):
    """How to run the simulator once, and where its result is."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    command: str | list[str] = Field(description="never given to a shell; {name} is filled in")
    templates: list[str] = Field(default=[], description="copied, with {{name}} filled in")
    files: list[str] = Field(default=[], description="files and folders copied unchanged")
    output: str | None = Field(default=None, description="a pattern whose group is the value")
    decimal_comma: bool = Field(default=False, strict=True, description="it prints 1,5 for 1.5")
    timeout: float | None = Field(default=None, gt=0, strict=True, description="in seconds")

    @property
    def words(self) -> list[str]:
        """The program and its arguments."""
        return shlex.split(self.command) if isinstance(self.command, str) else self.command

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

    @field_validator("templates", "files", mode="before")
    @classmethod
    def _one_name_is_a_list(cls, names: object) -> object:
        return [names] if isinstance(names, str) else names

    @field_validator("output")
    @classmethod
    def _is_a_pattern(cls, pattern: str | None) -> str | None:
        try:
            if pattern is not None and not re.compile(pattern).groups:
                raise ValueError(
                    f"'{pattern}' needs parentheses around the number, as in 'cost = (\\S+)'"
                )
        except (re.error, OverflowError) as error:
            raise ValueError(f"'{pattern}' is not a regular expression: {error}") from None
        return pattern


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
