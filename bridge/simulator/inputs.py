"""What an evaluation starts from: its command line and the files in its fresh folder."""

import os
import re
import shutil
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from bridge.core.decoding import read_text
from bridge.simulator import dakota, failures, kept
from bridge.simulator.placeholders import Field, Params, Placeholders, Text
from bridge.simulator.programs import check_interpreter, is_code, is_file, is_script
from bridge.simulator.spec import SimulatorSpec
from bridge.simulator.strings import check_in_code, code_arguments
from bridge.simulator.workspace import write_anew

_OUR_FOLDERS = (failures.ROOT, kept.ROOT)
_LIKE_AN_OPTION = re.compile(r"-[\d.]+[eE][-+]\d+")


class Inputs:
    """A spec resolved against the folder `base` and the parameter names, or a ValueError.

    Templates are read once, so that editing one does not change a run part-way.
    """

    def __init__(self, spec: SimulatorSpec, base: Path, names: Collection[str]) -> None:
        self._base = base
        self._spec = spec
        self._results = spec.results_file
        placeholders = Placeholders(names)
        self._sources: dict[Path, Path] = {}  # by place in the fresh folder
        self.templates: dict[Path, Text] = {}  # likewise
        self._modes: dict[Path, int] = {}
        for name in spec.templates:
            place = self._add("template", name)
            self.templates[place] = _template(placeholders, base, name)
            self._modes[place] = (base / name).stat().st_mode & 0o777 | 0o600
        for name in spec.files:
            self._add("file", name)
        program, *words = spec.words
        self._program = self._find_program(program)
        self._check_script(words)
        code = code_arguments(spec.words)
        self._arguments: list[Text] = []
        self._code: list[Text] = []  # the arguments that are scripts, as after `sh -c`
        for word in words:
            text = placeholders.in_argument(word, word in code)
            if (found := self._find_argument(word)) != word:
                text = placeholders.in_argument(found) if text.fields else Text([found])
            self._arguments.append(text)
            if word in code:
                self._code.append(text)
        texts = *self._arguments, *self.templates.values()
        self.fields = [field for text in texts for field in text.fields]
        self.used = {field.name for field in self.fields}
        self.remarks = placeholders.remarks
        """What the user may not have meant."""
        if spec.dakota and self._results:
            dakota.check_names(names)
            self.used |= set(names)
            if spec.dakota_order is None and (remark := dakota.order_remark(spec.dakota_kinds)):
                self.remarks.insert(0, remark)
            self._arguments += [Text([dakota.PARAMETERS_FILE]), Text([self._results])]

    def environment(self, candidate: int) -> dict[str, str]:
        own = dakota.environment(self._base, str(self._results)) if self._spec.dakota else {}
        return {**os.environ, **own, "ASKTELL_ID": str(candidate)}

    def loss(self, params: Params) -> str | None:
        """How a format would change one of `params`, if any would. Raises if it cannot write."""
        for field in self.fields:
            if field.format.spec and not field.keeps(value := params[field.name]):
                return f"{field.where} writes {value!r:.80} as {field.write(value).strip()}"
        return None

    def option_hint(self, params: Params) -> str | None:
        """What to write instead, if a negative number could have been taken for an option."""
        for before, text in zip([Text([]), *self._arguments], self._arguments, strict=False):
            if text.fields and _LIKE_AN_OPTION.fullmatch(text.fill_argument(params)):
                option, field = before.fill(params), text.fields[0]
                mark = f"{{{field.name}:{field.format.spec}}}".replace(":}", "}")
                better = f"{option}={mark}" if re.fullmatch(r"--?\D\S*", option) else f"-- {mark}"
                return f"if a negative number was taken for an option, write {better}"
        return None

    def check_values(self, name: str, values: Iterable[object]) -> None:
        """Raise ValueError if one of a parameter's strings could not reach the program as text."""
        scripts = [
            code.without_formats()
            for code in self._code
            if any(field.name == name for field in code.fields)
        ]
        for text in (value for value in values if isinstance(value, str)):
            if self._spec.dakota:
                dakota.check_string(name, text)
            for code in scripts:
                check_in_code(name, text, code)

    def write(self, folder: Path, candidate: int, params: Params) -> None:
        """Fill `folder` for one evaluation."""
        spec = self._spec
        for name, value in params.items():
            if isinstance(value, str):
                self.check_values(name, [value])
        # Templates go last, so that one inside a copied folder replaces its own unfilled copy.
        for place, source in reversed(self._sources.items()):
            target = folder / place
            if len(place.parts) > 1:
                target.parent.mkdir(parents=True, exist_ok=True)
            if place in self.templates:
                filled = self.templates[place].fill(params)
                write_anew(target, filled.encode(errors="surrogateescape"))
                target.chmod(self._modes[place])
            elif source.is_dir():
                _copy_folder(source, target, [folder])
            else:
                shutil.copy(source, target)
        if spec.dakota:
            kinds, labels = spec.dakota_kinds, spec.dakota
            dakota.write_parameters(folder, candidate, params, labels, kinds, spec.dakota_order)
        if self._results:
            (folder / self._results).unlink(missing_ok=True)  # one copied in would be stale

    def argv(self, params: Params) -> list[str]:
        return [self._program, *(text.fill_argument(params) for text in self._arguments)]

    def _add(self, kind: str, name: str) -> Path:
        """Have `name` copied for each evaluation, and return its place in the fresh folder."""
        source = self._base / name
        if not source.exists():
            raise ValueError(f'{kind} "{name}" is not found: there is no {source}')
        place = Path(name) if _stays_inside(name) else Path(source.name)
        if place in self._sources:
            raise ValueError(f'two templates or files would both be copied to "{place}"')
        self._sources[place] = source
        return place

    def _copy_of(self, word: str) -> Path | None:
        """The place in the fresh folder of the file that `word` names, if it is copied there."""
        path = self._base / word
        for place, source in self._sources.items():
            if Path(word) == place:
                return place
            if path.is_relative_to(source):
                return place / path.relative_to(source)
        return None

    def _is_results(self, word: str) -> bool:
        return self._results is not None and Path(word) == Path(self._results)

    def _find_program(self, word: str) -> str:
        place = self._copy_of(word)
        path = self._sources[place] if place and place in self._sources else self._base / word
        if not (is_file(path) and os.access(path, os.X_OK)):
            if "/" not in word and (found := shutil.which(word)):
                return str(Path(found).absolute())
            if is_file(path):
                raise ValueError(
                    f'program "{word}" is not executable; run `chmod +x {path}`, '
                    "or put its interpreter first in the command"
                )
            where = f"at {path}" if "/" in word else f"on PATH or in {self._base}"
            raise ValueError(f'program "{word}" is not found {where}')
        if place not in self.templates:
            check_interpreter(path)
        return f"./{place}" if place else str(path)

    def _check_script(self, arguments: list[str]) -> None:
        word = next((word for word in arguments if not word.startswith("-")), "")
        plain = not any(mark in word for mark in " \n{=")
        plain = plain and not self._is_results(word)
        if plain and is_script(word) and not (self._copy_of(word) or is_file(self._base / word)):
            raise ValueError(f'script "{word}" is not found: there is no {self._base / word}')

    def _find_argument(self, word: str) -> str:
        """Make a word that names a file in `base` hold good in the fresh folder too."""
        if word.startswith("-") and "=" in word:
            option, value = word.split("=", 1)
            return f"{option}={self._find_argument(value)}"
        path = self._base / word
        if self._is_results(word) or not is_file(path):
            return word
        if place := self._copy_of(word):
            return word if _stays_inside(word) else str(place)
        if is_code(path) or not _stays_inside(word):
            return str(path)  # code runs where it is, so that it finds its own modules
        # It may be an output, as in `-o out.txt`: a copy keeps evaluations off each other's.
        self._add("file", word)
        return word


def readable_fields(
    spec: SimulatorSpec, base: Path, names: Collection[str]
) -> tuple[list[Field], bool]:
    """The placeholders, and whether those are all. A server need not have the simulator's files."""
    placeholders, code, texts = Placeholders(names), code_arguments(spec.words), []
    for word in spec.words[1:]:
        with suppress(ValueError):
            texts.append(placeholders.in_argument(word, word in code))
    for name in spec.templates:
        with suppress(ValueError):
            texts.append(_template(placeholders, base, name))
    complete = len(texts) == len(spec.words[1:]) + len(spec.templates)
    return [field for text in texts for field in text.fields], complete


def _template(placeholders: Placeholders, base: Path, name: str) -> Text:
    return placeholders.in_template(name, read_text(base / name, keep_bytes=True))


def _copy_folder(source: Path, target: Path, barred: list[Path]) -> None:
    """The copy's folders are writable, and it leaves out what cannot be an input.

    That is a pipe, a socket, a broken link such as an editor's lock, a file that vanishes
    meanwhile, asktell's own folders, and the `barred` ones, which would be copied into themselves.
    """
    target.mkdir(exist_ok=True)
    barred = [*barred, source]

    def is_barred(folder: Path) -> bool:
        return any(map(folder.samefile, barred))

    for path in source.iterdir():
        with suppress(FileNotFoundError):
            if path.is_file():
                shutil.copy2(path, target / path.name)
            elif path.is_dir() and path.name not in _OUR_FOLDERS and not is_barred(path):
                _copy_folder(path, target / path.name, barred)


def _stays_inside(name: str) -> bool:
    return not Path(name).is_absolute() and ".." not in Path(name).parts
