"""Tells programs and scripts from data files, and finds a #! line that cannot work."""

import os
from pathlib import Path

_SCRIPT_SUFFIXES = frozenset(
    {".awk", ".bash", ".jar", ".jl", ".js", ".lua", ".m", ".mjs", ".pl", ".py", ".r", ".rb", ".sh"}
)
_PROGRAM_MARKS = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe")  # a script, Linux, macOS


def is_code(path: Path) -> bool:
    """Whether it is an existing script or program."""
    return is_file(path) and (is_script(path.name) or _is_program(path))


def is_script(word: str) -> bool:
    return Path(word).suffix.lower() in _SCRIPT_SUFFIXES


def is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # an inline program is too long to be a file's name
        return False


def _first_line(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.readline(256)
    except OSError:  # a program may be run without being readable
        return b""


def _is_program(path: Path) -> bool:
    """Permissions alone cannot tell, as every file on a Windows share is executable."""
    return os.access(path, os.X_OK) and _first_line(path).startswith(_PROGRAM_MARKS)


def check_interpreter(program: Path) -> None:
    """The system's own words for these faults are "No such file", which misleads."""
    line = _first_line(program)
    if line.startswith(b"\xef\xbb\xbf#!") or (line.startswith(b"#!") and line.endswith(b"\r\n")):
        raise ValueError(
            f"program {program} was saved for Windows, so its #! line cannot work; "
            "save it with LF line ends and no byte-order mark"
        )
    if line.startswith(b"#!/") and not Path(name := os.fsdecode(line[2:].split()[0])).exists():
        raise ValueError(f'program {program}: its interpreter "{name}" is not found')
