"""Finds the table in a CSV file: its delimiter, its header and its rows."""

import csv
import io
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

from bridge.core.decoding import read_text, require_utf8
from bridge.core.untrusted import spreadsheet_cell

MAX_BYTES = 2**28
MAX_LINES = 2_000_000
MAX_TITLE_ROWS = 100
MAX_HEAD = 2**21
"""Characters that are searched for the header: enough for one with the most residuals."""
DELIMITERS = ",;\t|"
BLANKS = " "
"""As a delimiter: any run of spaces and tabs."""
_WORD = re.compile(r'"((?:[^"]|"")*+)"(?!\S)|(\S+)')
_COMMENT = re.compile(r"[#%]+")
_RULE = re.compile(r"[-=]{3,}")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
_NUMERIC = re.compile(r"[-+]?[.,]?\d[-+\d.,eE]*")
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)


def folded(name: str) -> str:
    """A heading without what typing it again might change."""
    text = unicodedata.normalize("NFKC", name).translate(_INVISIBLE).casefold()
    if text.startswith("'"):  # quoted, or marked as text; but f' is not f
        text = text[1:].removesuffix("'")
    return " ".join(text.replace("_", " ").lstrip("# ").split()) or text


def trimmed(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


class Sheet:
    """The rows under the row that has most of the headings `names`; `-` is standard input.

    `rows` is keyed by the number that a spreadsheet shows, and omits empty rows. `aliases` are
    other headings that mark the header. `words` are data, even if they look like a comment
    or a summary.
    """

    def __init__(
        self,
        path: Path,
        names: Sequence[str],
        aliases: Sequence[str] = (),
        words: Collection[str] = (),
    ) -> None:
        piped = str(path) == "-"
        self.name = "standard input" if piped else str(path)
        if path.suffix.lower() in (".xlsx", ".xls", ".ods", ".numbers", ".json"):
            raise ValueError(f"{path}: only CSV is read; save it as CSV")
        # Columns that are not read may be in any code page.
        self._text = read_text("/dev/stdin" if piped else path, limit=MAX_BYTES, keep_bytes=True)
        if self._text.count("\n") > MAX_LINES:
            raise ValueError(f"{self.name}: is over the limit of {MAX_LINES:,} lines")
        if not self._text.strip():
            raise ValueError(f"{self.name}: is empty")
        self._names, self._known = names, [*names, *aliases]
        self._words = words
        self._rivals: dict[str, set[str]] = {}  # the names that are alike once folded
        for name in self._known:
            self._rivals.setdefault(folded(name), set()).add(name)
        self.delimiter, self.header_row = self._find_header()
        lines = io.StringIO(self._text)
        *_, header = islice(_records(lines, self.delimiter), self.header_row)
        self.header = self._uncommented(header) if self.delimiter == BLANKS else header
        self._folded = [folded(heading) for heading in self.header]
        self.rows = dict(self._body(lines, header))
        self._even_out()

    def column(self, name: str) -> int | None:
        """Where `name` is. Letter case matters only between names that differ in nothing else."""
        spellings = name, spreadsheet_cell(name)
        keys = set(map(folded, spellings))
        found = [column for column, heading in enumerate(self._folded) if heading in keys]
        if any(self._rivals.get(key, set()) - {name} for key in keys):
            found = [column for column in found if self.header[column] in spellings]
        if len(found) > 1:
            problem = f'column {_letters(found[0])} is headed "{name}" too; rename one'
            raise self.fault(self.header_row, found[1], problem)
        return found[0] if found else None

    def require(self, name: str, advice: str = "") -> int:
        if (column := self.column(name)) is not None:
            return column
        if not name.isascii():
            require_utf8(self._text, f"{self.name}: ")
        headings = ", ".join(f'"{heading}"' for heading in self.header if heading)[:300]
        problem = f'no column is headed "{name}"{advice}. The headings are {headings or "blank"}'
        raise self.fault(self.header_row, None, problem)

    def unpack(self, column: int) -> list[int]:
        """New columns for the items of `column`, whose cells are lists such as `[1.5, 2]`."""
        lists = [cells[column].strip("[](),").split(",") for cells in self.rows.values()]
        width, count = len(self.header), max(map(len, lists)) if lists else 0
        for cells, items in zip(self.rows.values(), lists, strict=True):
            cells[width:] = [*map(str.strip, items), *[""] * (count - len(items))]
        self.header += [self.header[column]] * count
        self.header[column] = ""
        return list(range(width, width + count))

    def fault(self, row: int, column: int | None, problem: str) -> ValueError:
        place = f"row {row}"
        if column is not None:
            heading = "".join(self.header[column : column + 1])[:60]
            place += f", column {_letters(column)}" + (f' ("{heading}")' if heading else "")
        return ValueError(f"{self.name}: {place}: {problem}")

    def _find_header(self) -> tuple[str, int]:
        """The delimiter and the row that show the most wanted headings, and then several cells."""
        wanted = set(self._rivals)
        best, found = (0.0, False), (",", 1)
        for delimiter in DELIMITERS:
            records = _records(io.StringIO(self._text[:MAX_HEAD]), delimiter)
            with suppress(csv.Error):
                for row, cells in enumerate(islice(records, MAX_TITLE_ROWS + 1), start=1):
                    score = len(wanted.intersection(map(folded, cells))), sum(map(bool, cells)) > 1
                    if score > best:
                        best, found = score, (delimiter, row)
        head = islice(_records(io.StringIO(self._text[:MAX_HEAD]), BLANKS), 2 * MAX_TITLE_ROWS)
        lines = list(head)
        for row, cells in enumerate(map(self._uncommented, lines[: MAX_TITLE_ROWS + 1]), start=1):
            count = float(len(wanted.intersection(map(folded, cells))))
            below = next(filter(self._has_data, lines[row:]), cells)
            if len(below) != len(cells) or not any(map(_NUMERIC.fullmatch, below)):
                count /= len(wanted) + 1  # it may be a title, so any other header comes first
            if count > best[0] and len(cells) > 1:
                best, found = (count, True), (BLANKS, row)
        if best == (0, False):
            raise ValueError(
                f"{self.name}: has no header: a row of names such as {', '.join(self._names[:4])}, "
                "with commas, semicolons, tabs or blanks between them"
            )
        return found

    def _uncommented(self, cells: list[str]) -> list[str]:
        """A blank-separated header without the sign that hides it from plotting programs."""
        if not cells or cells[0] in self._known:
            return cells
        return [*filter(None, [cells[0].lstrip("#%")]), *cells[1:]]

    def _has_data(self, cells: list[str]) -> bool:
        """Whether a blank-separated line is more than a comment or a rule."""
        if not any(cells) or all(map(_RULE.fullmatch, cells)):
            return False
        return cells[0] in self._words or not _COMMENT.fullmatch(cells[0])

    def _body(self, lines: io.StringIO, header: list[str]) -> Iterator[tuple[int, list[str]]]:
        row, has_data = self.header_row, self._has_data if self.delimiter == BLANKS else any
        try:  # strictly, or a quote that is never closed would swallow the rows after it
            for row, cells in enumerate(_records(lines, self.delimiter, True), self.header_row + 1):
                if has_data(cells) and cells != header:  # joined files repeat the header
                    yield row, cells
        except csv.Error as error:
            raise self.fault(row + 1, None, f"a quote is out of place ({error})") from None

    def _even_out(self) -> None:
        """Give each row the header's width, unless its cells may have slipped sideways."""
        width = len(self.header)
        named = max(column for column, heading in enumerate(self.header, start=1) if heading)
        shortest = min(map(len, self.rows.values()), default=width)
        numeric = [
            column
            for column in range(shortest, named)
            if any(_NUMERIC.fullmatch("".join(c[column : column + 1])) for c in self.rows.values())
        ]
        for row, cells in self.rows.items():
            if self.delimiter == BLANKS and len(cells) != width:
                problem = f"has {len(cells)} cells between blanks, and the header has {width}"
                raise self.fault(row, None, problem)
            if any(cells[width:]) or (self.delimiter == "," and _spills(cells, named)):
                hint = "; a decimal comma needs quotes around its number" * (self.delimiter == ",")
                column = next(column for column in range(named, len(cells)) if cells[column])
                raise self.fault(row, column, f"this cell has no heading{hint}")
            if len(cells) < width:
                if len(cells) == 1 and re.search(r"\d *[,;\t|] *[-+.\d]", cells[0]):
                    raise self.fault(row, 0, "its cells are not separated as the header's are")
                if numeric and numeric[-1] >= len(cells) and self._looks_whole(cells):
                    raise self.fault(row, len(cells), "the row is short: which cell is missing?")
                cells.extend([""] * (width - len(cells)))
        self._refuse_summary()

    def _looks_whole(self, cells: list[str]) -> bool:
        """Whether a short row reaches every column that is read, and so passes for whole."""
        return all((self.column(name) or 0) < len(cells) for name in self._names)

    def _refuse_summary(self) -> None:
        """A last row of totals or means can look like one more result."""
        if len(self.rows) < 2:
            return
        *others, (row, cells) = self.rows.items()
        for column, cell in enumerate(cells):
            label = _SUMMARY.fullmatch(cell) and cell not in self._words
            if label and all(c[column] != cell for _, c in others):
                raise self.fault(row, column, f'"{cell}" looks like a summary; delete the row')


def _records(lines: io.StringIO, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    for cells in (
        map(_words, lines)
        if delimiter == BLANKS
        else csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    ):
        yield list(map(trimmed, cells))


def _words(line: str) -> list[str]:
    if '"' not in line:
        return line.split()
    return [word or quoted.replace('""', '"') for quoted, word in _WORD.findall(line)]


def _spills(cells: list[str], named: int) -> bool:
    """Whether digits follow the last heading, as when a decimal comma has split a cell."""
    return len(cells) > named and cells[named].isdigit()


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)
