import json
import math

import msgpack
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bridge.protocol import operations, wire


def tell(**result):
    return msgpack.packb({"op": "tell", "results": [{"id": 1, **result}]})


def nested(levels):
    return {"a": nested(levels - 1)} if levels else 0


REFUSED = {
    "empty": (b"", "malformed"),
    "cut short": (tell(value=1.0)[:-2], "malformed"),
    "two maps": (tell(value=1.0) * 2, "malformed"),
    "a list": (msgpack.packb([1]), "malformed"),
    "a list as a key": (b"\x81\x90\x00", "malformed"),
    "a claimed length": (b"\xdd\xff\xff\xff\xff", "malformed"),
    "deep msgpack": (b"\x91" * 100_000, "malformed"),
    "deep JSON": (b'{"a":' * 100_000, "malformed"),
    "no op": (b"{}", "unknown_op"),
    "a list as op": (b'{"op": []}', "unknown_op"),
    "ask for none": (b'{"op": "ask", "n": 0}', "invalid"),
    "ask for a half": (b'{"op": "ask", "n": 1.5}', "invalid"),
    "a boolean value": (tell(value=True), "invalid"),
    "a string value": (tell(value="1"), "invalid"),
    "a boolean id": (tell(id=True, value=1), "invalid"),
    "a misspelt value": (tell(val=1), "invalid"),
    "an extension": (tell(value=1, info={"t": msgpack.Timestamp(0)}), "invalid"),
    "a large body": (b"{" + b" " * wire.MAX_MESSAGE, "too_large"),
    "a large ask": (b'{"op": "ask", "n": 10001}', "too_large"),
    "many ids": (msgpack.packb({"op": "renew", "ids": [0] * 10_001}), "too_large"),
    "a large id": (tell(id=2**53, value=1), "too_large"),
    "a long name": (msgpack.packb({"op": "ask", "worker": "w" * 201}), "too_large"),
    "large info": (tell(value=1, info={"log": "x" * wire.MAX_INFO}), "too_large"),
    "deep info": (tell(value=1, info=nested(wire.MAX_DEPTH + 1)), "too_large"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_wrong_request_is_refused_with_its_code(case):
    body, code = REFUSED[case]
    with pytest.raises(wire.ProtocolError) as refusal:
        operations.parse(body)
    assert refusal.value.code == code


def test_a_refusal_names_the_field():
    with pytest.raises(wire.ProtocolError, match=r"tell\.results\[0\]\.value"):
        operations.parse(tell(value="1"))


@pytest.mark.parametrize(
    "body",
    [
        tell(value=2, constraints=[-1]),
        msgpack.packb(
            {"op": "tell", "results": [{"id": 1.0, "value": 2.0, "constraints": [-1.0]}]},
            use_single_float=True,
        ),
        msgpack.packb({"op": b"tell", "results": [{"id": 1, "value": 2, "constraints": -1}]}),
        b'{"op":"tell","results":{"id":1,"value":2,"constraints":-1,"error":"","info":[]}}',
        b'\xef\xbb\xbf {"op":"tell","results":[{"id":1,"value":2,"constraints":[-1]}],"new":1}\0',
    ],
    ids=["JavaScript", "float32", "binary text", "MATLAB", "padded"],
)
def test_every_language_tells_the_same_result(body):
    (result,) = operations.parse(body).results
    assert (result.id, result.value, result.constraints, result.error) == (1, 2.0, [-1.0], None)


@pytest.mark.parametrize(
    "result",
    [
        {"value": None},
        {"value": math.nan},
        {"value": -math.inf},
        {"value": 0.0, "error": "diverged"},
        {"value": 0.0, "constraints": [math.nan]},
    ],
)
def test_a_failure_has_a_reason_and_no_value(result):
    (read,) = operations.parse(tell(**result)).results
    assert read.value is None
    assert read.error


def test_error_text_is_kept_at_both_ends_and_made_safe():
    body = tell(error="start \x1b[2J" + "x" * 10_000 + " caf? end").replace(b"?", b"\xe9")
    error = operations.parse(body).results[0].error
    assert len(error) == wire.MAX_ERROR
    assert error.startswith("start \ufffd[2J")
    assert error.endswith("caf\ufffd end")


def test_info_becomes_strict_json():
    body = rb'{"op":"tell","results":{"id":1,"value":1,"info":{"a":[NaN,"\ud800"]}}}'
    assert operations.parse(body).results[0].info == {"a": [None, "\ufffd"]}


FIELDS = st.sampled_from(["n", "ids", "id", "value", "error", "info", "constraints", "worker"])
ANYTHING = st.recursive(
    st.none() | st.booleans() | st.integers() | st.just(10**400) | st.floats() | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(FIELDS, inner, max_size=4),
    max_leaves=6,
)


@settings(derandomize=True, database=None, deadline=None, max_examples=150)
@given(st.sampled_from(list(operations.REQUESTS)), st.dictionaries(FIELDS, ANYTHING, max_size=3))
def test_any_map_is_read_or_refused(op, fields):
    body = json.dumps({"op": op, "results": {"id": 0, "value": 1, **fields}, **fields}).encode()
    try:
        outcome = type(operations.parse(body))
    except wire.ProtocolError as refusal:
        outcome = refusal.code
    assert outcome in (operations.REQUESTS[op], "invalid", "too_large")
