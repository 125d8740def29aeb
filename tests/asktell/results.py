"""Awkward results, which every way into a study must record alike."""

from collections import deque
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from enum import Enum, StrEnum
from pathlib import PurePosixPath

import numpy as np
import pandas as pd

HIDDEN = -999.0


def masked(*shape):
    return np.ma.array(np.full(shape, HIDDEN), mask=True)


def boxed(item):
    box = np.empty(1, object)
    box[0] = item
    return box


MASKED = {
    "constant": np.ma.masked,
    "scalar": masked(),
    "array": masked(1),
    "table": masked(1, 1),
    "in a list": [masked(1)],
    "in an array of objects": boxed(masked(1)),
    "missing in pandas": pd.NA,
}
"""Each stands for one number that is not there."""


class Mesh(StrEnum):
    FINE = "fine"


class Solver(Enum):
    DIRECT = 1


@dataclass
class Residual:
    norm: float


class Unprintable:
    def __str__(self):
        raise RuntimeError


LOOP = []
LOOP += [LOOP, LOOP]

INFO = {
    "integer": (np.int64(3), 3),
    "float": (np.float32(0.5), 0.5),
    "long float": (np.longdouble(0.5), 0.5),
    "boolean": (np.True_, True),
    "text": (np.str_("a"), "a"),
    "bytes": (b"ok\xff", "ok\ufffd"),
    "array": (np.eye(2, dtype=int), [[1, 0], [0, 1]]),
    "masked": (np.ma.array([1, -999], mask=[0, 1]), [1, None]),
    "nested": ((deque([{"a": np.uint8(1)}]),), [[{"a": 1}]]),
    "path": (PurePosixPath("out/a.raw"), "out/a.raw"),
    "set": ({10, 9, np.int64(2)}, [2, 9, 10]),
    "mixed set": ({"a", 1}, [1, "a"]),
    "keys": ({1: 0, np.int64(2): 0, (3, 4): 0}, {"1": 0, "2": 0, "[3, 4]": 0}),
    "complex": (np.complex128(1j), "1j"),
    "decimal": (Decimal("0.25"), 0.25),
    "dates": ([date(2020, 1, 2), np.datetime64("2020-01-02")], ["2020-01-02"] * 2),
    "enumerations": ([Mesh.FINE, Solver.DIRECT], ["fine", "Solver.DIRECT"]),
    "dataclass": (Residual(np.float32(2)), {"norm": 2.0}),
    "series": (pd.Series({"lift": 1.5}), {"lift": 1.5}),
    "loop": (LOOP, ["...", "..."]),
    "huge": (2**20_000, hex(2**20_000)),
    "unprintable": (Unprintable(), "<Unprintable>"),
}
GIVEN_INFO = {name: given for name, (given, _) in INFO.items()}
KEPT_INFO = {name: kept for name, (_, kept) in INFO.items()}
