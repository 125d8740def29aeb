"""State comes back exactly, and a file can name nothing but records."""

from dataclasses import field

import msgpack
import numpy as np
import pytest

from asktell.core.record import RECORDS, record
from asktell.store import codec
from asktell.store.renamed import RENAMED


@record("test.Box")
class Box:
    content: object


@pytest.mark.parametrize(
    "value",
    [
        [None, True, -0.0, np.inf, 2**127, -(2**70), "é", b"\0"],
        {1: (2.5, []), (1, 2): {"a": np.float32(0.1)}},
        (np.int64(3), np.True_, np.zeros((0, 3)), np.array(2.0), np.arange(6)[::2]),
        Box([Box(np.eye(2, dtype=bool))]),
    ],
)
def test_state_keeps_its_values_and_types(value):
    assert repr(codec.decode(codec.encode(value))) == repr(value)


def test_an_array_keeps_its_memory_order_and_is_writable():
    array = codec.decode(codec.encode(np.arange(6.0).reshape(2, 3).T))
    assert array.flags.f_contiguous
    assert array.flags.writeable


@pytest.mark.parametrize("value", [{1}, np.array([None]), len])
def test_what_is_not_plain_data_cannot_be_state(value):
    with pytest.raises(TypeError, match="state cannot hold"):
        codec.encode(value)


@pytest.mark.parametrize(
    "flat",
    [
        ["record", "pathlib.Path", {}],
        ["record", "test.Box", {"content": 1, "unknown": 1}],
        ["record", "test.Box", {}],
        ["array", "|O8", [1], "C", bytes(8)],
        ["array", "<f8", [10**12], "C", bytes(8)],
    ],
)
def test_state_that_does_not_fit_is_a_value_error(flat):
    with pytest.raises(ValueError, match="unreadable state"):
        codec.decode(msgpack.packb(flat))


@record("test.Grown")
class Grown:
    old: int
    count: int = 7
    items: list = field(default_factory=list)


def test_a_field_that_a_snapshot_lacks_takes_its_default():
    packed = msgpack.packb(["record", "test.Grown", {"old": 1}])
    first, second = codec.decode(packed), codec.decode(packed)
    assert (first.old, first.count, first.items) == (1, 7, [])
    assert first.items is not second.items


def test_every_released_name_leads_to_a_record():
    assert set(RENAMED.values()) <= set(RECORDS)
