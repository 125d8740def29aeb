"""Leases through suspensions, in which a living worker falls silent."""

from bridge.serving.leases import MAX_TRIES
from tests.bridge.serving.test_dispatcher import LEASE, Desk
from tests.bridge.wire_helpers import atlas


def test_a_worker_that_is_suspended_again_and_again_gets_no_point_failed():
    desk = Desk(atlas(budget=1))
    ids = desk.ask("a")
    for _ in range(2 * MAX_TRIES):
        desk.wait(2 * LEASE)
        assert desk.send("renew", worker="a", ids=ids)["renewed"] == ids
    assert desk.optimizer.failures == 0


def test_nor_do_workers_that_wake_to_find_their_point_with_another():
    desk = Desk(atlas(budget=1))
    ids = desk.ask("0")
    for turn in range(2 * MAX_TRIES):
        desk.wait(LEASE)
        assert desk.ask(str(turn + 1)) == ids
        assert desk.send("renew", worker=str(turn), ids=ids)["renewed"] == []
    assert desk.optimizer.failures == 0


def test_a_worker_that_dies_and_restarts_under_one_name_is_not_taken_for_suspended():
    desk = Desk(atlas(budget=1))
    for _ in range(MAX_TRIES):
        desk.send("renew", worker="a", ids=desk.ask("a"))
        desk.wait(LEASE)
    assert desk.optimizer.failures == 1
