"""Which texts and files make up a simulator, for its fingerprint."""

import json
import os
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from pathlib import Path

from bridge.core.fingerprints import MOST_PARTS, Parts
from bridge.simulator.programs import is_code, is_file
from bridge.simulator.spec import SimulatorSpec

_OUTPUT_FLAG = re.compile(r"-o|--?(out|output|log|result|results)(-?file)?")
# What asktell, a simulator, a batch queue or an editor writes beside the inputs.
_NO_INPUT = re.compile(
    r"\..*|__pycache__|asktell-.*|.*\.(study\b.*|log|out|err|html?|pyc|bak|lock)|.*(~|-wal|-shm)"
)
_WORD = re.compile(r"""[^\s"'`;|&<>()=]+""")


def parts_of(spec: SimulatorSpec, base: Path, own: tuple[Path, ...] = ()) -> Parts:
    """`own` are the study's definition and store, which may be among the files that it is given.

    Names are relative to `base`, so that neither they nor the command change when it moves.
    """
    named = _files_in_command(spec.words, base)
    templates = {_name(base / each, base): base / each for each in spec.templates}
    programs = {_name(path, base): path for path in named if is_code(path)}
    inputs = [path for path in named if not _NO_INPUT.fullmatch(path.name)]
    inputs += [base / each for each in spec.files]
    for folder in (base / each for each in spec.files):
        inputs += islice(_walk(folder), MOST_PARTS)
    excluded = {path.resolve() for path in own}
    data = {
        _name(path, base): path
        for path in inputs
        if is_file(path) and path.resolve() not in excluded
    }
    data = {name: path for name, path in data.items() if name not in templates | programs}
    programs = {name: path for name, path in programs.items() if name not in templates}

    program, *arguments = spec.words
    facts = {
        "the command": [Path(program).name, *(_portable(word, base, named) for word in arguments)],
        "the output pattern": [spec.output, spec.results, spec.decimal_comma, *spec.constraints],
        "the Dakota settings": [spec.dakota, bool(spec.dakota_order)],
        "the list of files": sorted(
            _name(base / each, base) for each in spec.templates + spec.files
        ),
    }
    texts = {name: json.dumps(fact).encode() for name, fact in facts.items()}
    return Parts(texts, templates, programs, data)


def _files_in_command(words: list[str], base: Path) -> list[Path]:
    """The files that words name, and the scripts inside a word, as in `sh -c "..."`."""
    found = []
    for flag, word in pairwise(["", *words]):
        if word.startswith("-") and "=" in word:
            flag, word = word.split("=", 1)
        if not _OUTPUT_FLAG.fullmatch(flag):
            found += [word, *(each for each in _WORD.findall(word) if is_code(base / each))]
    return [base / word for word in dict.fromkeys(found) if is_file(base / word)]


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not _NO_INPUT.fullmatch(name))
        yield from (Path(parent, name) for name in sorted(names) if not _NO_INPUT.fullmatch(name))


def _name(path: Path, base: Path) -> str:
    """Its place under `base`, or for a file elsewhere its last part."""
    for form in (os.path.normpath, os.path.realpath):
        if (place := Path(form(path))).is_relative_to(form(base)):
            return place.relative_to(form(base)).as_posix()
    return place.name


def _portable(word: str, base: Path, named: list[Path]) -> str:
    """A word of the command, without the paths that change when the study's folder moves."""
    for path in named:
        if base / word == path:
            return _name(path, base)
        word = word.replace(str(path), _name(path, base))
    return word.replace(f"{base}/", "")
