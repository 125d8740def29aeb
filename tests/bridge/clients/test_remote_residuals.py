"""Residuals reach a server from clients, workers and plain messages."""

import numpy as np
import pytest

import asktell
import bridge
from tests.bridge.wire_helpers import atlas, bare_socket, call, serving


def test_a_client_tells_them_as_to_a_local_study():
    local = atlas(budget=4, loss="absolute")
    with serving(local) as server, bridge.Client(server.endpoint, timeout=20) as opt:
        rows = [[1, -2], None, [np.nan, 1], None]
        opt.tell(opt.ask(4).ids, [None, 5, None, None], residuals=rows)
    assert np.array_equal(local.history.values, [3, 5, np.nan, np.nan], equal_nan=True)
    assert local.history.residuals[0].tolist() == [1, -2]
    assert local.history.notes[2].error == "residual 1 was nan"


def test_a_subclass_whose_tell_takes_no_residuals_is_still_served(tmp_path):
    class Own(asktell.Atlas):
        def tell(self, ids, values, constraints=None, *, notes=None):
            super().tell(ids, values, constraints, notes=notes)

    with serving(local := Own([(0, 1)], budget=2, seed=1)) as server:
        bridge.work(server.endpoint, lambda x: x[0], spool=tmp_path)
    assert (local.evaluations, local.failures) == (2, 0)


def test_a_worker_sends_the_most_that_a_result_can_have(tmp_path):
    local, curve = atlas(budget=2), np.random.default_rng(1).random(100_000)
    with serving(local) as server:
        bridge.work(
            server.endpoint, lambda x: asktell.Outcome(residuals=curve * x[0]), spool=tmp_path
        )
    assert np.array_equal(local.history.residuals, local.history.x[:, :1] * curve)


@pytest.mark.parametrize(
    ("fields", "code"),
    [
        ({"residuals": [1.0, 2.0], "value": 5.0}, "invalid"),
        ({"residuals": [1.0, "2"]}, "invalid"),
        ({"residuals": [1.0]}, "invalid"),
        ({"residuals": [0.0] * 100_001}, "too_large"),
    ],
)
def test_bad_residuals_are_refused_and_the_candidate_stays_pending(fields, code):
    local = atlas(budget=5)
    with serving(local) as server, bare_socket(server.endpoint) as socket:
        call(socket, op="ask", n=2)
        call(socket, op="tell", results=[{"id": 0, "value": None, "residuals": [3, 4]}])
        assert call(socket, op="tell", results=[{"id": 1, **fields}])["code"] == code
    assert (local.history.values.tolist(), local.pending) == ([25], (1,))
