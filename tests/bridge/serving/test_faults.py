"""Whole studies over a network that drops, repeats, delays and reorders, on a simulated clock."""

import heapq
import itertools
import random
from collections import Counter, defaultdict

import pytest

import asktell
from bridge.protocol import operations, wire
from bridge.serving.dispatcher import Dispatcher
from bridge.serving.leases import MAX_TRIES

LEASE, RESEND = 10.0, 4.0

pytestmark = pytest.mark.filterwarnings("ignore:the values seem noisy")  # they are random


class Schedule:
    """One seed's faults. Every evaluation has a value of its own, so a mix-up shows."""

    def __init__(self, seed, algorithm, budget, store=None):
        self.rng = random.Random(seed)
        self.open = lambda: asktell.create(
            algorithm, [(-5, 5)] * 2, budget=budget, seed=seed, store=store
        )
        self.store, self.budget, self.optimizer = store, budget, self.open()
        self.now, self.events, self.serial = 0.0, [], itertools.count()
        self.dispatcher = Dispatcher(self.optimizer, LEASE, self.now)
        self.rate = {fault: self.rng.uniform(0, 0.25) for fault in ("drop", "repeat", "delay")}
        self.rate |= {fault: self.rng.uniform(0, 0.3) for fault in ("death", "release", "slow")}
        self.rate["restart"] = self.rng.uniform(0, 0.08)
        self.seen = Counter()
        self.awaited = set()
        self.points, self.first_told, self.handed = {}, {}, defaultdict(int)

    def happens(self, fault):
        happened = self.rng.random() < self.rate[fault]
        self.seen[fault] += happened
        return happened

    def after(self, seconds, action, *arguments):
        heapq.heappush(self.events, (self.now + seconds, next(self.serial), action, arguments))

    def transmit(self, action, *arguments):
        if not self.happens("drop"):
            for _ in range(1 + self.happens("repeat")):
                longest = 3 * LEASE if self.happens("delay") else 0.1
                self.after(self.rng.uniform(0, longest), action, *arguments)

    def request(self, worker, **fields):
        tag = next(self.serial)
        self.awaited.add(tag)
        request = operations.parse(wire.encode({"worker": worker, "ticket": tag, **fields}))
        self.resend(tag, request)

    def resend(self, tag, request):
        if tag in self.awaited:
            self.transmit(self.serve, tag, request)
            self.after(RESEND, self.resend, tag, request)

    def serve(self, tag, request):
        with self.optimizer.transaction():
            reply = self.dispatcher.handle(request, "peer", self.now)
            assert reply["status"] != "error", reply
            for id_ in reply.get("accepted", ()):
                self.seen["late result"] += id_ in self.first_told
                self.first_told.setdefault(id_, request.results[0].value)
            self.dispatcher.advance(self.now)
        for each in reply.get("candidates", ()):
            assert self.points.setdefault(each["id"], each["x"]) == each["x"]
            assert each["id"] not in self.first_told
            self.handed[each["id"]] += 1
        if self.happens("restart"):
            self.restart()
        else:
            self.transmit(self.hear, tag, request.worker, reply)

    def restart(self):
        if self.store:
            self.optimizer = self.dispatcher = None  # as a kill does: no close, no last snapshot
            self.optimizer = self.open()
        assert self.first_told.keys() <= set(self.optimizer.history.ids.tolist())
        self.dispatcher = Dispatcher(self.optimizer, LEASE, self.now)

    def hear(self, tag, worker, reply):
        if tag not in self.awaited:
            return
        self.awaited.remove(tag)
        if not reply.get("candidates"):
            self.after(RESEND, self.start, worker)
        elif self.happens("death"):
            self.after(LEASE, self.start, f"worker {next(self.serial)}")
        elif self.happens("release"):
            self.request(worker, op="release")
        else:
            (candidate,) = reply["candidates"]
            seconds = self.rng.uniform(0, 3 * LEASE if self.happens("slow") else 1)
            if seconds > LEASE and self.rng.random() < 0.5:
                renewal = operations.Renew(worker=worker, ids=[candidate["id"]])
                self.after(LEASE / 2, self.transmit, self.serve, None, renewal)
            self.after(seconds, self.finish, worker, candidate["id"])

    def start(self, worker):
        self.request(worker, op="ask")

    def finish(self, worker, id_):
        self.request(worker, op="tell", results={"id": id_, "value": self.rng.random()}, n=1)

    def run(self):
        for worker in "abc"[: self.rng.randint(1, 3)]:
            self.start(worker)
        while not self.dispatcher.done:
            self.now, _, action, arguments = heapq.heappop(self.events)
            assert self.now < 100 * LEASE * self.budget, "the study has stalled"
            action(*arguments)
        self.restart()
        history = self.optimizer.history
        assert history.ids.tolist() == list(range(self.budget))
        assert history.x.tolist() == [self.points[id_] for id_ in range(self.budget)]
        for id_, value in enumerate(history.values.tolist()):
            if history.notes[id_].error:
                assert self.handed[id_] >= MAX_TRIES
                self.seen["given up"] += 1
            else:
                assert value == self.first_told[id_]
        self.optimizer.close()
        return self.seen


@pytest.mark.parametrize("first_seed", range(0, 2000, 500))
def test_every_id_ends_with_the_first_result_that_was_acknowledged(first_seed):
    seen = Counter()
    for seed in range(first_seed, first_seed + 500):
        try:
            seen += Schedule(seed, "degs", budget=4).run()
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    faults = {"drop", "repeat", "delay", "death", "release", "slow", "restart"}
    assert seen.keys() == faults | {"late result", "given up"}


@pytest.mark.filterwarnings("error::asktell.ResumeWarning")
@pytest.mark.parametrize("seed", range(8))
def test_nothing_acknowledged_is_missing_from_the_file_after_a_restart(seed, tmp_path):
    Schedule(seed, "atlas", budget=25, store=tmp_path / "a.study").run()
    assert asktell.load(tmp_path / "a.study").evaluations == 25


@pytest.mark.parametrize("algorithm", sorted(asktell.ALGORITHMS))
def test_every_algorithm_finishes_whatever_the_network_does(algorithm):
    assert Schedule(1, algorithm, budget=120).run()["restart"]
