"""State comes back exactly, and a file can name nothing but records."""

import msgpack
import numpy as np
import pytest

from asktell.core.record import record
from asktell.store import codec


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
        ["record", "test.Box", {"renamed": 1}],
        ["array", "|O8", [1], "C", bytes(8)],
        ["array", "<f8", [10**12], "C", bytes(8)],
    ],
)
def test_state_that_does_not_fit_is_a_value_error(flat):
    with pytest.raises(ValueError, match="unreadable state"):
        codec.decode(msgpack.packb(flat))
