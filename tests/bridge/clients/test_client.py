"""A remote study behaves as a local one."""

import numpy as np
import pytest

import asktell
import bridge
from tests.asktell.results import GIVEN_INFO, KEPT_INFO, MASKED
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving, sphere, wait_until


def test_the_readme_loop_works_unchanged_and_the_optima_outlast_the_server():
    local = atlas(budget=60)
    with serving(local) as server:
        opt = bridge.Client(server.endpoint, timeout=20)
        while not opt.done:
            batch = opt.ask()
            assert len(batch) == 1
            opt.tell(batch.ids, [sphere(x) for x in batch.x])
    with opt:
        assert opt.optima() == local.optima()
        assert opt.optima(within=0) == local.optima(within=0)
        assert (opt.evaluations, opt.budget, opt.failures) == (60, 60, 0)
        assert (opt.best.params, opt.best.value) == (local.best.params, local.best.value)
        assert opt.ask().x.shape == (0, 2)


def test_a_client_that_others_overtake_still_ends_its_loop():
    with serving(atlas(budget=1), lease=0.3) as server, bare_socket(server.endpoint) as socket:
        opt = bridge.Client(server.endpoint, timeout=20)
        batch = opt.ask()
        call(socket, op="tell", results=[{"id": 0, "value": 1.0}])
        wait_until(lambda: opt._holder.done)  # heard by the thread that renews
    with opt:
        opt.tell(batch.ids, [2.0])
        assert opt.done
        assert opt.best.value == 1


@pytest.mark.parametrize(
    "arguments",
    [
        lambda ids: (iter(ids), (each for each in (1, 2))),
        lambda ids: (ids[::-1], np.array([[1.0], [np.inf]], np.float32)),
        lambda ids: (ids[1], None),
        lambda ids: (ids, [1, 2], [-1, 1]),
        lambda ids: (ids, [None, np.float32(2)], [None, np.array([-1, 0])]),
        lambda ids: ([], []),
    ],
)
def test_a_client_takes_what_an_optimiser_takes(arguments):
    local, remote = atlas(), atlas()
    local.tell(*arguments(local.ask(2).ids))
    with serving(remote) as server, bridge.Client(server.endpoint) as client:
        assert len(client.ask(0)) == 0
        client.tell(*arguments(client.ask(2.0).ids))
    for column in ("ids", "x", "values", "constraints"):
        np.testing.assert_equal(getattr(remote.history, column), getattr(local.history, column))


def test_a_client_refuses_what_an_optimiser_refuses_and_keeps_notes():
    optimizer = atlas()
    with serving(optimizer) as server, bridge.Client(server.endpoint) as client:
        ids = client.ask(2).ids
        for values in ([True, 1], ["1", "2"], {1.0, 2.0}, [1j, 2], [[1, 2], [3, 4]], [object(), 1]):
            with pytest.raises(ValueError, match="value"):
                client.tell(ids, values)
        assert client.evaluations == 0
        notes = [asktell.Note(info={"mesh": np.int64(3)}), asktell.Note(error="diverged")]
        client.tell(ids.astype(float), [1.0, None], notes=notes)
    kept = optimizer.history.notes
    assert (kept[0].info, kept[1].error) == ({"mesh": 3}, "diverged")


def test_whatever_is_masked_is_a_failure():
    optimizer = atlas()
    with serving(optimizer) as server, bridge.Client(server.endpoint) as client:
        for gap in MASKED.values():
            client.tell(client.ask(2).ids, [gap, 1.0], [[0, 0], [0, 0]])
            client.tell(client.ask(2).ids, [1.0, 1.0], [[0, gap], [0, 0]])
    np.testing.assert_equal(optimizer.history.values, [np.nan, 1] * 2 * len(MASKED))


def test_a_note_never_costs_a_result(caplog):
    optimizer = atlas()
    notes = [
        asktell.Note(info=GIVEN_INFO, seconds=np.float32(2)),
        asktell.Note(info={"field": np.zeros(10**5), "steps": 3, "nan": np.nan}, seconds=-1),
        *[asktell.Note(info={"log": "x" * 60_000}, seconds=np.nan)] * 98,  # more than one request
    ]
    with serving(optimizer) as server, bridge.Client(server.endpoint) as client:
        client.tell(client.ask(100).ids, np.arange(100), notes=notes)
    kept = optimizer.history.notes
    assert optimizer.history.values.tolist() == list(range(100))
    assert (kept[0].info, kept[0].seconds) == (KEPT_INFO, 2)
    assert (kept[1].info, kept[99].info) == ({"steps": 3, "nan": None}, notes[99].info)
    assert "field" in caplog.text


def test_a_notes_error_fails_the_result_whatever_its_value():
    optimizer = atlas()
    with serving(optimizer) as server, bridge.Client(server.endpoint) as client:
        notes = [asktell.Note("diverged"), None]
        client.tell(client.ask(2).ids, [1e30, 1.0], [None, [0]], notes=notes)
    np.testing.assert_equal(optimizer.history.values, [np.nan, 1])
