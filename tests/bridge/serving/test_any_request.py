"""Laws that hold for any request at all, through the parser, the dispatcher and the study file."""

import gc
import json
import tempfile
import tracemalloc
from pathlib import Path
from typing import get_args

import msgpack
from hypothesis import given, settings
from hypothesis import strategies as st

import asktell
import bridge
from bridge.protocol import operations, wire
from bridge.serving import tickets
from bridge.serving.dispatcher import Dispatcher
from tests.bridge.wire_helpers import atlas

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)

EDGES = [0, 1, -1, 2**53, 2**64 - 1, 1.797e308, -1.797e308, 5e-324, "", "\x1b[2J", [], {}]
ANYTHING = st.recursive(
    st.sampled_from([None, True, *EDGES]) | st.floats() | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner),
    max_leaves=3,
)
IDS = st.integers(0, 5)
NUMBERS = st.floats() | st.sampled_from(EDGES[:8])
RESULTS = st.fixed_dictionaries(
    {"id": IDS, "value": NUMBERS},
    optional={
        "constraints": st.lists(NUMBERS, max_size=2),
        "info": st.dictionaries(st.text(max_size=2), ANYTHING, max_size=2),
        "seconds": st.floats(0),
    },
)
FIELDS = ["op", "n", "ids", "results", "within", "worker", "ticket", "study"]
REQUESTS = st.builds(
    lambda sound, odd: sound | odd,
    st.fixed_dictionaries(
        {
            "op": st.sampled_from(["tell", "tell", *operations.REQUESTS]),
            "results": st.lists(RESULTS, min_size=1, max_size=2),
            "ids": st.lists(IDS, max_size=2),
        }
    ),
    st.just({}) | st.dictionaries(st.sampled_from(FIELDS), ANYTHING, max_size=1),
)


def answer(dispatcher, body, now=0.0):
    """The reply, once it is known to be one that any JSON parser can read."""
    try:
        reply = dispatcher.handle(operations.parse(body), "peer", now)
    except wire.ProtocolError as refusal:
        reply = refusal.reply()
    assert json.loads(json.dumps(reply, allow_nan=False)) == wire.decode(wire.encode(reply))
    assert reply["status"] in ("ok", "wait", "done") or reply["code"] in get_args(wire.Code)
    return reply


def started(optimizer):
    dispatcher = Dispatcher(optimizer, 60.0, 0.0)
    answer(dispatcher, b'{"op": "ask", "n": 5}')
    return dispatcher


@seeded
@given(st.lists(st.tuples(REQUESTS, st.booleans()), min_size=3, max_size=6))
def test_a_refusal_changes_nothing_and_what_is_accepted_is_in_the_file(requests):
    with tempfile.TemporaryDirectory() as folder, atlas(store=Path(folder, "a")) as optimizer:
        dispatcher, accepted = started(optimizer), set()
        for request, as_json in requests:
            before = optimizer.evaluations, optimizer.pending
            reply = answer(dispatcher, wire.encode(request, as_json=as_json))
            accepted.update(reply.get("accepted", ()))
            if reply["status"] == "error":
                assert (optimizer.evaluations, optimizer.pending) == before
        saved = asktell.load(Path(folder, "a")).history
        assert set(saved.ids.tolist()) == accepted
        assert saved.notes == optimizer.history.notes


SOUND = {"op": "tell", "n": 1, "results": [{"id": 0, "value": 1.5, "info": {"a": [1, "b"]}}]}


@settings(seeded, max_examples=300)
@given(st.sampled_from([msgpack.packb(SOUND), json.dumps(SOUND).encode()]), st.data())
def test_a_garbled_body_is_answered(body, data):
    start = data.draw(st.integers(0, len(body)))
    stop = start + data.draw(st.sampled_from([0, 1, 1, 2, len(body)]))
    optimizer = atlas()
    reply = answer(
        started(optimizer), body[:start] + data.draw(st.binary(max_size=3)) + body[stop:]
    )
    assert optimizer.evaluations == len(reply.get("accepted", ()))


def test_requests_that_add_no_history_take_no_more_memory(monkeypatch):
    monkeypatch.setattr(tickets, "CAPACITY", 100)
    dispatcher = Dispatcher(atlas(budget=20), 60.0, 0.0)

    def held_after(turns):
        for turn in turns:
            for op in ("ask", "renew", "status", "release", "nonsense"):
                fields = {"worker": f"w{turn}", "ticket": f"t{turn}", "n": 20, "ids": [*range(20)]}
                answer(dispatcher, wire.encode({"op": op, **fields}), now=turn)
        gc.collect()
        mine = tracemalloc.Filter(True, str(Path(bridge.__file__).parent / "*"))
        return sum(each.size for each in tracemalloc.take_snapshot().filter_traces([mine]).traces)

    tracemalloc.start()
    try:
        early, late = held_after(range(50)), held_after(range(50, 300))
    finally:
        tracemalloc.stop()
    assert late - early < 10_000
