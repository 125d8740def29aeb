import pytest

from bridge.protocol import operations, wire
from bridge.serving.dispatcher import RECLAIM, Dispatcher
from bridge.serving.leases import MAX_TRIES
from tests.bridge.wire_helpers import atlas, sphere

LEASE = 60.0


class Desk:
    """A dispatcher with a clock that the test turns."""

    def __init__(self, optimizer, **settings):
        self.optimizer, self.now = optimizer, 0.0
        self.dispatcher = Dispatcher(optimizer, LEASE, self.now, **settings)

    def send(self, op, **fields):
        request = operations.parse(wire.encode({"op": op, **fields}))
        reply = self.dispatcher.handle(request, "peer", self.now)
        self.wait(0)
        return reply

    def wait(self, seconds):
        self.now += seconds
        self.dispatcher.advance(self.now)

    def ask(self, worker="a", **fields):
        return [
            each["id"] for each in self.send("ask", worker=worker, **fields).get("candidates", [])
        ]

    def tell(self, id_, **result):
        return self.send("tell", results=[{"id": id_, **result}])

    def run(self, result_of):
        while (reply := self.send("ask"))["status"] == "ok":
            (candidate,) = reply["candidates"]
            self.tell(candidate["id"], **result_of(candidate["x"]))
        assert reply["status"] == "done"


@pytest.fixture
def desk():
    return Desk(atlas())


def test_a_lease_that_runs_out_passes_on_and_the_first_result_wins(desk):
    (id_,) = desk.ask("slow")
    desk.wait(LEASE - 1)
    assert desk.ask("b") != [id_]
    desk.wait(1)
    assert desk.ask("c") == [id_]
    assert desk.tell(id_, value=1.0)["accepted"] == [id_]
    assert desk.tell(id_, value=2.0)["accepted"] == [id_]
    assert desk.optimizer.history.values.tolist() == [1.0]


def test_the_first_result_wins_within_one_request_too(desk):
    (id_,) = desk.ask()
    desk.send("tell", results=[{"id": id_, "value": 1}, {"id": id_, "value": 2}])
    assert desk.optimizer.history.values.tolist() == [1.0]


def test_renewal_keeps_a_lease_for_its_holder_alone(desk):
    ids = desk.ask("a")
    for _ in range(10):
        desk.wait(LEASE - 1)
        assert desk.send("renew", worker="a", ids=ids)["renewed"] == ids
    assert desk.send("renew", worker="b", ids=ids)["renewed"] == []
    desk.send("release", worker="b", ids=ids)
    assert desk.ask("b") != ids


def test_time_that_the_server_spent_thinking_costs_no_lease(desk):
    ids = desk.ask("a")
    desk.dispatcher.postpone(2 * LEASE)
    desk.wait(2 * LEASE)
    assert desk.ask("b") != ids


def test_a_resent_ask_strands_nothing(desk):
    (id_,) = desk.ask(ticket="t")
    assert desk.ask(ticket="t") == [id_]
    chained = {"worker": "a", "results": [{"id": id_, "value": 1}], "n": 2, "ticket": "u"}
    assert desk.send("tell", **chained) == desk.send("tell", **chained)
    assert desk.ask(ticket="t") == []
    assert len(desk.optimizer.pending) == 2


@pytest.mark.parametrize("noticed", ["by its lease", "by its supervisor"])
def test_a_point_that_kills_every_worker_is_failed(desk, noticed):
    asked = []
    for _ in range(MAX_TRIES):
        asked += desk.ask("doomed")
        if noticed == "by its supervisor":
            desk.dispatcher.drop("doomed", crashed=True)
        desk.wait(LEASE if noticed == "by its lease" else 0)
    assert asked == [asked[0]] * MAX_TRIES
    assert (desk.optimizer.failures, desk.optimizer.pending) == (1, ())
    assert "died" in desk.optimizer.history.notes[asked[0]].error


def test_workers_known_to_be_slow_do_not_get_a_point_failed(desk):
    (first,) = desk.ask("slow")
    desk.wait(10 * LEASE)
    desk.send("tell", worker="slow", results=[{"id": first, "value": 1}])
    (second,) = desk.ask("slow")
    for turn in range(10):
        desk.wait(LEASE)
        if turn < MAX_TRIES - 1:
            assert desk.ask(f"idle {turn}") == [second]
    desk.tell(second, value=2)
    assert desk.optimizer.history.values.tolist() == [1, 2]


def test_handing_a_point_back_never_counts_against_it(desk):
    ids = desk.ask()
    for _ in range(2 * MAX_TRIES):
        desk.send("release", worker="a")
        assert desk.ask() == ids


@pytest.mark.parametrize(
    ("fields", "other", "code"),
    [
        ({"study": "yesterday"}, {"value": 1, "constraints": [0]}, "wrong_study"),
        ({}, {"id": 999, "value": 1}, "unknown_id"),
        ({}, {"value": 1, "constraints": [0, 0]}, "invalid"),
    ],
)
def test_a_refused_tell_changes_nothing(desk, fields, other, code):
    first, second = desk.ask(n=2)
    results = [{"id": first, "value": 1, "constraints": [0]}, {"id": second, **other}]
    assert desk.send("tell", results=results, n=1, **fields)["code"] == code
    assert (desk.optimizer.evaluations, desk.optimizer.pending) == (0, (first, second))
    assert desk.tell(first, value=1)["accepted"] == [first]


def test_after_a_restart_running_points_are_left_alone_and_dead_ones_do_not_stall():
    before = Desk(atlas(budget=3))
    running, dead = before.ask(n=2)
    desk = Desk(before.optimizer)
    assert desk.ask("b")[0] not in (running, dead)
    desk.send("renew", worker="a", ids=[running])
    assert desk.send("ask")["status"] == "wait"
    desk.wait(RECLAIM)
    assert desk.ask("c", n=2) == [dead]


def test_after_a_restart_a_worker_that_never_renews_keeps_its_lease_while_there_is_other_work(desk):
    ids = desk.ask()
    desk = Desk(desk.optimizer)
    desk.wait(LEASE - 1)
    assert desk.ask("b") != ids
    desk.wait(1)
    assert desk.ask("c") == ids


def test_pending_points_go_out_first_where_no_earlier_worker_can_return(desk):
    ids = desk.ask(n=3)
    assert Desk(desk.optimizer, reclaim=0).ask(n=3) == ids


def test_a_simulator_that_never_works_stops_early_and_the_study_goes_on_once_fixed(desk):
    desk.run(lambda x: {"error": "ngspice: no such file"})
    assert "ngspice: no such file" in desk.dispatcher.aborted
    assert (len(desk.optimizer.history), desk.optimizer.evaluations) == (20, 0)
    fixed = Desk(desk.optimizer)
    fixed.run(lambda x: {"value": sphere(x)})
    assert (fixed.dispatcher.aborted, fixed.optimizer.evaluations) == (None, 100)


def test_a_simulator_broken_since_the_last_run_stops_early_too(desk):
    desk.tell(*desk.ask(), value=1.0)
    broken = Desk(desk.optimizer)
    broken.run(lambda x: {"error": "licence expired"})
    assert "licence expired" in broken.dispatcher.aborted


def test_a_simulator_that_fails_in_most_of_the_space_goes_on():
    desk = Desk(atlas(budget=200))
    desk.run(lambda x: {"value": sphere(x)} if x[0] > 3 else {"error": "diverged"})
    assert (desk.dispatcher.aborted, desk.optimizer.evaluations) == (None, 200)


def test_quick_crashes_do_not_outvote_a_slow_good_run(desk):
    (slow,) = desk.ask("slow")
    while ids := desk.ask("quick"):
        desk.tell(*ids, error="crash")
    assert desk.send("ask", worker="quick")["status"] == "wait"
    desk.tell(slow, value=1.0)
    assert desk.ask("quick")


def test_workers_may_use_the_same_ticket(desk):
    first, second = desk.ask("a", ticket="1"), desk.ask("b", ticket="1")
    assert len({*first, *second}) == 2


def test_an_empty_list_of_optima_says_that_no_design_is_feasible(desk):
    desk.tell(desk.ask()[0], value=1.0, constraints=[0.5])
    reply = desk.send("optima")
    assert reply["optima"] == []
    assert "no design is feasible" in reply["note"]


def test_the_optima_follow_results_that_are_added_while_serving(desk):
    desk.tell(desk.ask()[0], value=1.0)
    assert desk.send("optima")["optima"][0]["value"] == 1.0
    desk.optimizer.add([desk.optimizer.space.low], [-1.0])
    assert desk.send("optima")["optima"][0]["value"] == -1.0
