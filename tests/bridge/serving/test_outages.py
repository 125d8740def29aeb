"""Outages and broken workers, on a simulated clock."""

import random
from collections import Counter
from itertools import pairwise

import pytest

import asktell
from benchmarks.bridge.simulated import BOX, QUICK, TIMEOUT, Crew
from bridge.serving.outages import DESERTED
from tests.bridge.serving.test_dispatcher import Desk


def study(budget=100, **arguments):
    return asktell.create("dels", BOX, budget=budget, seed=1, population=16, **arguments)


def healthy(run):
    return None


def evaluated(optimizer):
    history = optimizer.history
    return sorted(history.x[history.feasible].tolist())


@pytest.mark.parametrize("workers", [1, 2, 8])
@pytest.mark.parametrize("seconds", [QUICK, TIMEOUT])
@pytest.mark.parametrize("first", [47, 99])
def test_an_outage_wastes_little_and_leaves_no_trace_on_the_search(workers, seconds, first):
    crew = Crew(study(), workers, lambda run: seconds if run.number >= first else None).work()
    assert "is down" in crew.dispatcher.aborted
    assert len(crew.runs) - first <= 10 + 2 * workers
    assert (crew.optimizer.evaluations, crew.optimizer.failures) == (first, 0)
    mended = Crew(crew.optimizer, workers, healthy).work().optimizer
    assert evaluated(mended) == evaluated(Crew(study(), 1, healthy).work().optimizer)


@pytest.mark.parametrize("workers", [1, 3])
def test_a_server_that_waits_probes_at_growing_intervals_and_then_goes_on(workers):
    crew = Crew(study(), workers, lambda run: QUICK if 400 < run.start < 1500 else None, wait=True)
    assert (crew.work().optimizer.evaluations, crew.optimizer.failures) == (100, 0)
    starts = [run.start for run in crew.runs if run.worker == "w0" and run.failed]
    gaps = [later - earlier for earlier, later in pairwise(starts[-8:])]
    assert gaps[0] < gaps[2] < gaps[4] < gaps[6] < 310
    news = list(crew.dispatcher.outages.news)
    assert ["is down" in news[-2], "works again" in news[-1]] == [True, True]


def test_successes_from_before_an_outage_do_not_lay_it_to_each_worker():
    crew = Crew(study(50), 8, lambda run: QUICK if run.number >= 3 else None).work()
    assert (crew.optimizer.evaluations, len(crew.runs) - 3 <= 10 + 2 * 8) == (3, True)


@pytest.mark.parametrize("length", [5, 9])
def test_an_outage_that_is_over_before_it_is_confirmed_leaves_no_trace(length):
    crew = Crew(study(), 1, lambda run: TIMEOUT if 0 <= run.number - 40 < length else None).work()
    assert (crew.optimizer.refunded, crew.optimizer.failures) == (3, 0)
    assert evaluated(crew.optimizer) == evaluated(Crew(study(), 1, healthy).work().optimizer)


def with_error(error, workers, fault):
    crew = Crew(study(), workers, fault)
    crew.error = error
    return crew.work().optimizer


@pytest.mark.parametrize("workers", [1, 8])
@pytest.mark.parametrize("length", [1, 3])
@pytest.mark.parametrize("first", [40, 97])
def test_failures_that_blame_the_disk_are_retried_though_no_probe_fails(workers, length, first):
    def fault(run):
        return TIMEOUT if 0 <= run.number - first < length else None

    assert with_error("mesh is tangled", workers, fault).failures == length
    optimizer = with_error("awk: close failed (No space left on device)", workers, fault)
    assert (optimizer.refunded, optimizer.failures, optimizer.evaluations) == (length, 0, 100)


@pytest.mark.parametrize("workers", [1, 8])
def test_a_design_that_fills_the_disk_itself_is_retried_once(workers):
    optimizer = with_error("Disk quota exceeded", workers, lambda r: QUICK if r.x[0] > 4 else None)
    tries = Counter(map(tuple, optimizer.history.x.tolist()))
    assert (max(tries.values()), optimizer.evaluations) == (2, 100)
    assert 0 < optimizer.refunded <= optimizer.failures


@pytest.mark.parametrize("broken", [{"w0"}, {"w0", "w1", "w2"}])
@pytest.mark.parametrize("since", [0, 100])
def test_broken_workers_are_set_aside_without_harm_and_rejoin_when_mended(broken, since):
    def fault(run):
        return QUICK if run.worker in broken and since <= run.start < since + 200 else None

    crew = Crew(study(200), 5, fault).work()
    assert (crew.dispatcher.aborted, crew.optimizer.failures) == (None, 0)
    assert evaluated(crew.optimizer) == evaluated(Crew(study(200), 1, healthy).work().optimizer)
    assert broken <= {run.worker for run in crew.runs[-20:]}
    news = "\n".join(crew.dispatcher.outages.news)
    assert ("w0 fails on designs" in news, "w0 works again" in news) == (True, True)


@pytest.mark.parametrize("workers", [1, 8])
def test_frequent_failures_are_no_outage(workers):
    rng = random.Random(0)
    for fails in (lambda x: x[0] < 4.8, lambda x: rng.random() < 1 / 3):
        optimizer = study(150, starts=[[5.0, 0.0]])
        crew = Crew(optimizer, workers, lambda run: QUICK if fails(run.x) else None).work()  # noqa: B023
        assert (crew.dispatcher.aborted, optimizer.evaluations) == (None, 150)
        assert (optimizer.refunded, optimizer.failures > 25) == (0, True)


def test_a_probe_that_hangs_is_followed_by_another():
    def hanging(run):
        if run.is_probe:
            return 1e9 if sum(each.is_probe for each in crew.runs) == 1 else None
        return TIMEOUT if 40 <= run.number < 44 else None

    crew = Crew(study(), 2, hanging)
    assert crew.work(until=lambda: crew.now > 1e4).dispatcher.done
    assert sum(run.is_probe for run in crew.runs) > 1


def in_doubt(budget=100):
    """A desk whose worker "a" has just failed three times, or up to the budget."""
    desk = Desk(study(budget))
    for turn in range(min(23, budget)):
        result = {"value": 1.0} if turn < 20 else {"error": "no licence"}
        desk.tell(*desk.ask(), **result)
    return desk


def test_a_probe_can_be_resent_renewed_and_handed_back_and_changes_no_result():
    desk = in_doubt()
    (probe,) = desk.ask(ticket="t")
    assert (probe < 20, desk.ask(ticket="t"), desk.ask()) == (True, [probe], [])
    assert desk.send("renew", worker="a", ids=[probe])["renewed"] == [probe]
    desk.send("release", worker="a")
    assert desk.tell(*desk.ask(), value=2.0)["accepted"]
    assert (desk.ask(), desk.optimizer.history.values[:20].max()) == ([23], 1.0)


def test_a_study_at_its_budget_does_not_wait_for_ever_for_a_worker_to_probe():
    desk = in_doubt(budget=21)
    assert (desk.optimizer.done, desk.dispatcher.done) == (True, False)
    for _ in range(3):
        desk.wait(DESERTED)
    assert (desk.dispatcher.done, desk.optimizer.failures, desk.optimizer.doubted) == (True, 1, {})
