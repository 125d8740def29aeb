"""Edits and workers that differ, as a dispatcher tells them from fingerprints; and hangs' ages."""

import pytest

import asktell
from asktell.display import doubts
from asktell.running.progress import Display
from bridge.protocol import operations, wire
from bridge.serving.dispatcher import Dispatcher
from tests.asktell.driving import BOX


class Farm:
    def __init__(self, workers):
        self.study = asktell.Atlas(BOX, seed=1)
        self.dispatcher = Dispatcher(self.study, 60.0, 0.0)
        self.held = {name: self.send(name, "ask")["candidates"][0]["id"] for name in workers}

    def send(self, worker, op, now=0.0, **fields):
        request = operations.parse(wire.encode({"op": op, "worker": worker, **fields}))
        return self.dispatcher.handle(request, "peer", now)

    def tell(self, worker, fingerprint, **result):
        result = {"id": self.held[worker], "value": 1.0, "fingerprint": fingerprint, **result}
        reply = self.send(worker, "tell", results=[result], n=1)
        self.held[worker] = reply["candidates"][0]["id"]

    def play(self, turns):
        """Each turn is a worker's letter and its version of the script."""
        for worker, version in turns.split():
            self.tell(worker, {"model.py": version, "mesh.dat": "0"})
        changes = self.study.observations.edits.changes
        assert all(each.names == ("model.py",) for each in changes)
        return [(each.worker, "".join(each.peers), each.results) for each in changes]


@pytest.mark.parametrize(
    ("turns", "changes"),
    [
        pytest.param("a1 b1 c1 a1", [], id="no edit"),
        pytest.param("a1 b1 c1 a2 b1 c1 b2 c2 a2", [("a", "", 3)], id="others began before it"),
        pytest.param("a1 b1 a2 c1 b2 c2", [("a", "", 2)], id="a slow first result"),
        pytest.param("a1 a2 a1", [("a", "", 1), ("a", "", 2)], id="an edit undone"),
        pytest.param("a1 b1 c2 c2 a1 c2", [("c", "ab", 2)], id="one worker differs"),
        pytest.param("c2 a1 b1 c2 a1 b1 c2", [("c", "ab", 1)], id="and reports first"),
        pytest.param("a1 b1 c2 c1 a1", [("c", "ab", 2)], id="and is mended"),
        pytest.param("a1 b1 a2 b1 b1", [("a", "", 2), ("b", "a", 4)], id="one misses the edit"),
    ],
)
def test_each_change_is_recorded_once_with_the_worker_that_differs(turns, changes):
    assert Farm("abc").play(turns) == changes


def test_a_restarted_server_knows_the_fingerprint():
    farm = Farm("a")
    farm.play("a1")
    farm.dispatcher = Dispatcher(farm.study, 60.0, 0.0)
    assert farm.play("a2") == [("a", "", 1)]


def test_a_simulator_that_is_mended_before_its_first_success_has_no_edit():
    farm = Farm("a")
    farm.tell("a", {"model.py": "0"}, error="a typo")
    assert farm.play("a1") == []


@pytest.mark.parametrize("fingerprint", [None, [], 7, "text", {"model.py": 2}, {"x" * 999: "1"}])
def test_a_result_counts_whatever_its_fingerprint(fingerprint):
    farm = Farm("ab")
    farm.play("a1")
    farm.tell("b", fingerprint)
    assert (farm.play("a1"), farm.study.evaluations) == ([], 3)


def test_renewals_do_not_make_an_evaluation_younger():
    farm = Farm("ab")
    farm.send("a", "renew", now=50.0, ids=[0])
    farm.send("b", "release", now=50.0, ids=[1])
    farm.send("c", "ask", now=55.0)
    running = [(each.id, each.worker, each.seconds) for each in farm.dispatcher.running(70.0)]
    assert running == [(0, "a", 70.0), (1, "c", 15.0)]


def test_a_file_that_keeps_changing_gets_few_warnings_and_one_beside_the_optima(capsys):
    farm = Farm("a")
    with Display(farm.study) as display:
        for version in range(40):
            farm.tell("a", {"model.py": str(version)}, value=1.0 + (version == 0))
            display.update()
    assert capsys.readouterr().err.count("model.py changed") == 10
    (warning,) = doubts(farm.study.history, farm.study.observations)
    assert warning.startswith("model.py changed after 1 result, and last after 39. ")
