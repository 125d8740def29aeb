"""Fills parameter values into commands ({name}, {name:.3e}) and templates ({{name:10.4f}})."""

import re
from collections.abc import Collection, Mapping
from decimal import Decimal
from typing import NamedTuple

from asktell.core import suggest
from bridge.simulator.formats import Format, Value

Params = Mapping[str, Value]

# Python code with formats of its own: f"{x:.3f}" and "{x:.3f}".format(x=x).
_QUOTED = r"""(?:"[^"\n]*"|'[^'\n]*')"""
_PYTHON_FORMAT = re.compile(rf"(?<![\w-])(?:[fF][rR]?|[rR][fF]){_QUOTED}|{_QUOTED}\.format\b")
_MEANT_AS_FORMAT = re.compile(r"%?[A-Za-z]{0,2}[<>^+]?\d*\.?\d+[A-Za-z]{0,2}|[defg]")
_NO_POINT = (
    "writes a round number with no point, and Fortran's F10.4 reads 90 as 0.0090; "
    "end the format in f or e, or put # before its width"
)


class Field(NamedTuple):
    """One placeholder: its parameter, its format, and where it is, in words for a message."""

    name: str
    format: Format
    where: str

    def write(self, value: Value) -> str:
        try:
            return self.format.write(value)
        except ValueError as error:
            raise ValueError(f"{self.where} {error}") from None

    def keeps(self, value: Value) -> bool:
        """Whether a program would read exactly `value`. Raises as `write` does."""
        return bool(self.write(value)) and self.format.keeps(value)


class Text:
    """A template or a word of a command, cut into plain text and fields."""

    def __init__(self, parts: list[str | Field]) -> None:
        self._parts = parts
        self.fields = [part for part in parts if isinstance(part, Field)]

    def fill(self, params: Params) -> str:
        return "".join(p if isinstance(p, str) else p.write(params[p.name]) for p in self._parts)

    def fill_argument(self, params: Params) -> str:
        """As `fill`, but a lone -3e-05 is -0.00003, as parsers take the former for an option."""
        text = self.fill(params)
        lone = len(self._parts) == len(self.fields) == 1 and not self.fields[0].format.spec
        if lone and re.fullmatch(r"-[\d.]+e-\d+", text):
            return text if isinstance(params[self.fields[0].name], str) else f"{Decimal(text):f}"
        return text

    def without_formats(self) -> str:
        return "".join(p if isinstance(p, str) else f"{{{p.name}}}" for p in self._parts)


class Placeholders:
    """Finds the placeholders for a set of parameter names.

    Braces around anything but one word, or a parameter and a format, are plain text, so awk, JSON
    and C need no escapes. One word that is no parameter is taken for a slip, and refused.
    """

    def __init__(self, names: Collection[str]) -> None:
        self._names = names
        word = "|".join([*map(re.escape, names), r"[^\W\d]\w*"])
        field = rf"(?P<name>{word})(?::(?P<spec>[^{{}}\n]{{1,40}}?))??"
        # {name}, but not a shell's ${name}; or {{name}}, which stands for plain braces.
        self._in_command = re.compile(
            rf"(?P<doubled>\{{)?(?(doubled)|(?<!\$))\{{{field}\}}(?(doubled)\}})"
        )
        self._in_template = re.compile(rf"\{{\{{[ \t]*{field}[ \t]*\}}\}}")
        self.remarks: list[str] = []
        """About text that may have been meant as a placeholder, and formats that may mislead."""

    def in_argument(self, argument: str, is_code: bool = False) -> Text:
        """One word of a command. If it `is_code`, its braces are more likely the code's own."""
        own = [m.span() for m in _PYTHON_FORMAT.finditer(argument)] if is_code else []
        found: list[tuple[re.Match[str], str | Field]] = []
        for match in self._in_command.finditer(argument):
            name, spec, where = match["name"], match["spec"] or "", f"command: {match[0]}"
            if spec and any(start < match.start() < end for start, end in own):
                continue
            form = Format.parse(spec)
            # {x:1}, {x:-1} and {x:1.5} are maps in many languages, and in a script so is {x:f}.
            marked = form and (form.type or re.search("[<>^]", spec))
            surely_format = marked and (not is_code or re.search(r"\d", spec))
            if form and (not spec or (surely_format and name in self._names)):
                if match["doubled"]:
                    found.append((match, match[0][1:-1]))
                elif name in self._names:
                    found.append((match, Field(name, form, where)))
                else:
                    raise ValueError(
                        f"{where} is not a parameter (write {{{match[0]}}} for plain braces); "
                        + suggest(name, self._names)
                    )
            elif not match["doubled"] and (name in self._names or (surely_format and not is_code)):
                self._remark(name, spec, where)
        return _cut(argument, found)

    def in_template(self, file: str, text: str) -> Text:
        """A template, which must have at least one placeholder."""
        found: list[tuple[re.Match[str], str | Field]] = []
        line, counted = 1, 0
        for match in self._in_template.finditer(text):
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            name, spec = match["name"], match["spec"] or ""
            where = f'template "{file}", line {line}: {match[0]}'
            form = Format.parse(spec)
            if form and not form.type and spec.startswith((" ", "-")):  # a map, or ${x:-1}
                continue
            if form and name in self._names:
                found.append((match, Field(name, form, where)))
                if form.width and form.type == "g" and "#" not in spec:
                    self.remarks.append(f"{where} {_NO_POINT}")
            elif not spec:
                raise ValueError(f"{where} is not a parameter; {suggest(name, self._names)}")
            elif name in self._names or (form and form.type):
                self._remark(name, spec, where)
        if not found:
            raise ValueError(
                self.remarks[-1]
                if self.remarks and self.remarks[-1].startswith(f'template "{file}"')
                else f'template "{file}" names no parameter; write '
                f"{{{{{next(iter(self._names))}}}}} where that value goes, "
                'or list the file under "files" to copy it unchanged'
            )
        return _cut(text, found)

    def _remark(self, name: str, spec: str, where: str) -> None:
        if name not in self._names:
            reason = f'"{name}" is not a parameter; {suggest(name, self._names)}'
        elif _MEANT_AS_FORMAT.fullmatch(spec.replace(",", ".")):
            reason = "a format is written as in Python, such as 10.4f, .3e, 5d or >8"
        else:
            return
        self.remarks.append(f"{where} is left as plain text: {reason}")


def _cut(text: str, found: list[tuple[re.Match[str], str | Field]]) -> Text:
    parts: list[str | Field] = []
    end = 0
    for match, part in found:
        parts += [text[end : match.start()], part]
        end = match.end()
    return Text([part for part in (*parts, text[end:]) if part])
