"""The one place that decodes users' files."""

import codecs
import re
from pathlib import Path

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")


def read_text(path: str | Path, *, limit: int = 2**28, keep_bytes: bool = False) -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with no byte-order mark and "\\n" line ends.

    A legacy code page cannot be told from another, so it is refused. With `keep_bytes` its bytes
    are kept instead, as the surrogates that `errors="surrogateescape"` writes back unchanged.
    Any fault, such as a size over `limit` bytes, is a ValueError that names the file.
    """
    try:
        with Path(path).open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise ValueError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > limit:
        raise ValueError(f"{path}: is over the limit of {limit:,} bytes")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding, "surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise ValueError(f"{path}: is not valid {encoding.upper()}; save it as UTF-8") from None
    if "\0" in text:
        raise ValueError(f"{path}: is not a text file")
    text = text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
    if not keep_bytes:
        require_utf8(text, f"{path}: ")
    return text


def require_utf8(text: str, where: str = "") -> None:
    """Refuse text in which `keep_bytes` has kept any byte, naming the first such line."""
    if byte := _UNDECODED.search(text):
        line = text.count("\n", 0, byte.start()) + 1
        raise ValueError(f"{where}line {line} is not UTF-8; save the file as UTF-8")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # With no mark, UTF-16 shows in the zero byte beside each ASCII character.
    even, odd = data[0:512:2], data[1:512:2]
    if 2 * odd.count(0) > len(odd) and 2 * even.count(0) < len(even):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) and 2 * odd.count(0) < len(odd):
        return "utf-16-be"
    return "utf-8"
