"""docs/protocol.md, held against a real server."""

import json
import re
from pathlib import Path
from typing import get_args

import pytest
import zmq

from bridge.protocol import operations, wire
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving, sphere

MANUAL = (Path(__file__).parents[3] / "docs" / "protocol.md").read_text("utf-8")
EXAMPLES = re.findall(r"^> (.+)\n< (.+)$", MANUAL, re.MULTILINE)


def section(title):
    return MANUAL.partition(f"\n## {title}\n")[2].partition("\n## ")[0]


def settled(item, key=None):
    """A reply with types in place of what a seed, a clock or a library's wording decides."""
    if isinstance(item, dict):
        return {name: settled(each, name) for name, each in item.items()}
    if isinstance(item, list):
        return [settled(each, key) for each in item]
    return type(item) if key in ("x", "x0", "x1", "workers", "message") else item


@pytest.mark.parametrize("as_json", [True, False])
def test_the_examples_are_one_true_conversation(as_json):
    optimizer = atlas(budget=3)
    with serving(optimizer) as server, bare_socket(server.endpoint) as socket:
        for example in EXAMPLES:
            request, shown = (each.replace("5f0c", optimizer.study_id) for each in example)
            verbatim = as_json or "malformed" in shown
            socket.send(request.encode() if verbatim else wire.encode(json.loads(request)))
            assert settled(wire.decode(socket.recv())) == settled(json.loads(shown))
    assert optimizer.done


def test_every_request_field_and_error_code_is_described():
    for op, kind in operations.REQUESTS.items():
        assert any(f'"op": "{op}"' in request for request, _ in EXAMPLES)
        for field in (*kind.model_fields, *operations.Result.model_fields):
            assert f"`{field}`" in MANUAL
    listed = re.findall(r"^\| `(\w+)` \|", section("Errors"), re.MULTILINE)
    assert listed == ["code", *get_args(wire.Code)]


def test_the_first_worker_finishes_a_study():
    optimizer = atlas(budget=10)
    program = re.search(r"```python\n(.+?)```", MANUAL, re.DOTALL)[1]
    names = {"simulate": sphere}
    with serving(optimizer) as server:
        exec(program.replace("tcp://127.0.0.1:5790", server.endpoint), names)
    names["socket"].context.destroy(linger=0)
    assert (optimizer.evaluations, optimizer.failures) == (10, 0)


def tell(**result):
    return {"op": "tell", "results": [{"id": 0, "value": 1, **result}]}


def nested(levels):
    return {"a": nested(levels - 1)} if levels else 0


def padded(size):
    return {"op": "hello", "pad": "x" * (size - len('{"op": "hello", "pad": ""}'))}


LIMITS = {
    "body": ("4 MiB", 4 * 2**20, padded),
    "n": ("10,000", 10_000, lambda n: {"op": "ask", "n": n}),
    "results": ("10,000", 10_000, lambda n: {"op": "tell", "results": tell()["results"] * n}),
    "ids": ("10,000", 10_000, lambda n: {"op": "renew", "ids": [0] * n}),
    "constraints": ("1,000 in", 1_000, lambda n: tell(constraints=[0] * n)),
    "id": ("Below 2^53", 2**53 - 1, lambda n: tell(id=n)),
    "worker": ("200 char", 200, lambda n: {"op": "ask", "worker": "w" * n}),
    "study": ("200 char", 200, lambda n: {"op": "ask", "study": "s" * n}),
    "ticket": ("200 char", 200, lambda n: {"op": "ask", "ticket": "t" * n}),
    "info text": ("64 KiB", 2**16, lambda n: tell(info={"a": "x" * (n - len('{"a": ""}'))})),
    "info items": ("64 KiB", (2**16 - len('{"a": }')) // 3, lambda n: tell(info={"a": [0] * n})),
    "info depth": ("16 levels", 16, lambda n: tell(info=nested(n))),
}


@pytest.mark.parametrize("limit", LIMITS)
def test_each_limit_is_exactly_as_stated(limit):
    words, most, request = LIMITS[limit]
    assert words in section("Limits")
    operations.parse(json.dumps(request(most)).encode())
    with pytest.raises(wire.ProtocolError) as refusal:
        operations.parse(json.dumps(request(most + 1)).encode())
    assert refusal.value.code == "too_large"


def test_a_huge_info_is_refused_before_it_is_read_to_the_end():
    with pytest.raises(wire.ProtocolError, match="the limit"):
        wire.strict_info({"a": [*[0] * wire.MAX_INFO, object()]})


def test_a_hundred_levels_of_nesting_and_a_thousand_requests_at_once_are_answered_in_order():
    with serving(atlas()) as server, bare_socket(server.endpoint, zmq.DEALER) as socket:
        assert call(socket, op="hello", new=nested(99))["status"] == "ok"
        tags = [str(tag).encode() for tag in range(1000)]
        for tag in tags:
            socket.send_multipart([tag, b'{"op": "status"}'])
        assert [socket.recv_multipart()[0] for _ in tags] == tags
