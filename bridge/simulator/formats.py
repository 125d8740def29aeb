"""The Python format of a placeholder, as in {{t:10.4f}}."""

import re
from dataclasses import dataclass
from numbers import Integral

Value = float | int | str

_SPEC = re.compile(
    r"(?:[^{}\n]?[<>=^])?[-+ ]?z?\#?0?(?P<width>\d{0,3})[,_]?"
    r"(?:\.(?P<precision>\d{1,2}))?(?P<type>[deEfFgGs%]?)",
    re.ASCII,
)
_USUAL_PRECISION = 6  # Python's, where a format gives none


@dataclass(frozen=True)
class Format:
    """How one placeholder writes its parameter. With no `spec`, a number has all its digits."""

    spec: str
    width: int
    precision: int | None
    type: str

    @staticmethod
    def parse(spec: str) -> "Format | None":
        """None if `spec` is no format."""
        if not (match := _SPEC.fullmatch(spec)):
            return None
        precision = int(match["precision"]) if match["precision"] else None
        return Format(spec, int(match["width"] or 0), precision, match["type"].lower())

    @property
    def decimals(self) -> int | None:
        """How many it writes after the point, if that is fixed."""
        return self._precision if self.type == "f" else None

    @property
    def digits(self) -> int | None:
        """How many significant digits it writes, if that is fixed."""
        if self.type == "e":
            return self._precision + 1
        general = self.type == "g" or (not self.type and self.precision is not None)
        return max(self._precision, 1) if general else None

    @property
    def _precision(self) -> int:
        return _USUAL_PRECISION if self.precision is None else self.precision

    def write(self, value: Value) -> str:
        """`value` as text, or a ValueError if it is of the wrong kind or wider than the field."""
        if isinstance(value, str):
            if self.type not in ("", "s"):
                raise ValueError(f"is for numbers, and cannot write {value!r:.80}")
        elif self.type in ("s", "%") or "," in self.spec or "_" in self.spec:
            raise ValueError("does not write a plain number; end it in f, e, g or d")
        elif isinstance(value, Integral):
            value = int(value) if self.precision is None else float(value)
        elif self.type == "d":
            raise ValueError("is for integers; write .0f for d, or set integer = true")
        else:
            value = float(value)
        text = format(value, self.spec)
        if 0 < self.width < len(text):
            raise ValueError(
                f"is too narrow for {text:.80}, which takes {len(text)} characters; "
                "widen it, or give it fewer digits"
            )
        return text

    def keeps(self, value: Value) -> bool:
        """Whether what it writes reads back as exactly `value`."""
        text = self.write(value)
        try:
            return value in text if isinstance(value, str) else float(text) == value
        except ValueError:  # as with a fill of asterisks
            return False
