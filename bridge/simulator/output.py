"""Finds the result in a simulator's output, however long that is."""

import re

from bridge.simulator.numbers import NO_NUMBER, last_number, parse_number

WINDOW = 2**20  # bytes held before they are searched and dropped
OVERLAP = 2**16  # bytes searched again with the next window, and so the longest sure match
TAIL = 800  # characters of each stream that a failure keeps
STDOUT = "on standard output"

_COLOUR = re.compile(r"\x1b\[[0-9;?]*[A-Za-z]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_BLANK = re.compile(rb"\s")
_NUMBER_BEFORE = re.compile(r"(?:\d\.?[eEdD][+-]?|[\d.\N{MINUS SIGN}-])\Z")
_NUMBER_AFTER = re.compile(r"\.?\d|\.?[eEdDqQ][+-]?\d|[+-]\d{3}(?![\d.])|\.?#")


class Stream:
    """The end of one output stream, in bounded memory."""

    def __init__(self) -> None:
        self._held = bytearray()

    def feed(self, data: bytes) -> None:
        self._held += data
        if len(self._held) > WINDOW:
            self._drop()

    def tail(self) -> str:
        """The last lines, safe to print."""
        text = _CONTROL.sub("", printed(self._held[-OVERLAP:])).strip()
        return text if len(text) <= TAIL else "..." + text[-TAIL:]

    def end(self) -> bytes:
        """The last bytes, as they were printed."""
        return bytes(self._held[-OVERLAP:])

    def _drop(self) -> None:
        # Never keep half a word: the end of a number would read as another number.
        start = len(self._held) - OVERLAP
        cut = self._held.find(b"\n", start, start + OVERLAP // 2)
        if cut < 0 and (blank := _BLANK.search(self._held, start)):
            cut = blank.start()
        self._held = self._held[cut:] if cut >= 0 else bytearray(b"?") + self._held[start:]


class Result(Stream):
    """A stream that holds the value: the last match of `pattern`, or else the last number."""

    def __init__(self, pattern: str | None, decimal_comma: bool, where: str = STDOUT) -> None:
        super().__init__()
        self._where = where
        self._pattern = None if pattern is None else re.compile(pattern, re.MULTILINE)
        self._decimal_comma = decimal_comma
        self._found: str | ValueError | None = None

    def value(self) -> float:
        """The value, once the stream has ended, or a ValueError that says why there is none."""
        return parse_number(self.text(), self._decimal_comma)

    def text(self) -> str:
        """The same, as it was printed."""
        self._search(self._held)
        if isinstance(self._found, ValueError):
            raise self._found
        if self._found is not None:
            return self._found
        if self._pattern:
            raise ValueError(f"nothing {self._where} matches '{self._pattern.pattern}'")
        raise ValueError(f"there is no number {self._where}")

    def line(self) -> str | None:
        """The last line that gives the value, if that is near the end of the stream."""
        found, lines = self.text(), reversed(printed(self._held).split("\n"))
        return next((line.strip() for line in lines if self._find(line) == found), None)

    def _find(self, text: str) -> str | ValueError | None:
        return _last_match(self._pattern, text) if self._pattern else last_number(text)

    def _drop(self) -> None:
        # The last line may be unfinished; it is searched with the next window.
        end = self._held.rfind(b"\n", -OVERLAP // 2)
        self._search(self._held[: end + 1] if end >= 0 else self._held)
        super()._drop()

    def _search(self, data: bytearray) -> None:
        if (found := self._find(printed(data))) is not None:
            self._found = found


def printed(data: bytes | bytearray) -> str:
    """The text, without colours and with one kind of line end."""
    text = data.decode(errors="replace").lstrip("\ufeff")
    return _COLOUR.sub("", text).replace("\r\n", "\n").replace("\r", "\n")


def _last_match(pattern: re.Pattern[str], text: str) -> str | ValueError | None:
    match = None
    for match in pattern.finditer(text):  # noqa: B007
        pass
    if match is None:
        return None
    group = next((i for i, word in enumerate(match.groups(), 1) if word is not None), 0)
    # A pattern made for digits passes over a later "cost = NaN", leaving a stale value.
    if label := text[match.start() : match.start(group)].strip():
        later = re.compile(rf"{re.escape(label)}\s*({NO_NUMBER.pattern})", re.IGNORECASE)
        if failed := later.search(text, match.end()):
            return failed[1]
    if _cuts_a_number(match, group):
        around = text[max(match.start(group) - 20, 0) : match.end(group) + 20].strip()
        return ValueError(
            f"'{pattern.pattern}' takes only part of the number in {around[:100]!r}; "
            r"(\S+) takes all of it"
        )
    return match[group]


def _cuts_a_number(match: re.Match[str], group: int) -> bool:
    """Whether the number goes on before or after the group, as 1.5e-3 does around `[0-9.]+`."""
    start, end = match.span(group)
    word, before, after = match[group], match.string[:start][-4:], match.string[end : end + 8]
    if re.match(r"[\d.]", word) and _NUMBER_BEFORE.search(before):
        return not before.endswith("..")  # a row of dots leads to a number, and is none of it
    if re.match(r"\.?[eEdD][+-]?\d", f"{before[-1:]}{word}") and _NUMBER_BEFORE.search(before):
        return True
    if re.search(r"[\d.]\Z", word) and _NUMBER_AFTER.match(after):
        return True
    # A comma that the pattern itself does not mention may be a decimal comma.
    return "." not in word and bool(
        (end == match.end() and re.match(r",\d", after))
        or (start == match.start() and re.search(r"\d,\Z", before))
    )
