"""The server's logic, with no socket and no clock: requests and times in, replies out."""

from dataclasses import asdict, dataclass
from typing import Any

import asktell
from asktell.display import why_no_optima
from asktell.store import Running
from bridge.protocol import operations
from bridge.protocol.operations import Result
from bridge.protocol.wire import Message, ProtocolError
from bridge.serving.best import BestValue, OptimaRecords
from bridge.serving.description import describe
from bridge.serving.edits import EditLog
from bridge.serving.leases import MAX_TRIES, Leases
from bridge.serving.outages import Outages
from bridge.serving.tickets import Tickets

RECLAIM = 5.0  # seconds after a restart for running workers to reconnect and renew
PRESENCE = 5.0  # seconds for which a silent worker with no lease still counts as present
POLL_INTERVAL = 0.002  # seconds between asks from all waiting workers together


@dataclass(frozen=True)
class Progress:
    """A study at a glance."""

    evaluations: int
    budget: int | None
    best: float | None
    failures: int
    pending: int
    workers: int
    done: bool = False


class Dispatcher:
    """Leases an optimiser's candidates to workers and tells it their results.

    Ids already pending may still be running, so they keep one lease. After `reclaim` seconds,
    those that nobody has renewed may go to a worker that would otherwise be idle.
    """

    def __init__(
        self,
        optimizer: asktell.Optimizer,
        lease: float,
        now: float,
        reclaim: float = RECLAIM,
        wait: bool | None = None,
    ) -> None:
        self._optimizer = optimizer
        self._description = describe(optimizer)
        self._best = BestValue(optimizer)
        self._optima = OptimaRecords(optimizer)
        self._leases = Leases(lease)
        self.outages = Outages(optimizer, wait, now)
        self._edits = EditLog(optimizer)
        self._tickets = Tickets()
        self._last_seen: dict[str, float] = {}
        self._reclaimed_at = now + reclaim
        optimizer.reissue(())  # the leases decide when a pending id goes out again
        pending = optimizer.candidates(optimizer.pending)
        self._unrounded = set(pending.ids[~optimizer.space.is_rounded(pending.x)].tolist())
        """Pending ids from before a format was set, which has too few digits for them."""
        self._leases.grant(optimizer.pending, None, now)
        if not reclaim:
            self._leases.revoke(optimizer.pending, lost=False)

    @property
    def aborted(self) -> str | None:
        """Why the study was stopped early, if it was."""
        return self.outages.aborted

    @property
    def done(self) -> bool:
        return self.aborted is not None or (self._optimizer.done and not self.outages.is_undecided)

    def handle(self, request: operations.Request, peer: str, now: float) -> Message:
        """Answer a request. `peer` stands in for the name of a worker that gives none."""
        try:
            if request.study not in (None, self._optimizer.study_id):
                raise ProtocolError(
                    "wrong_study",
                    f"this server runs study {self._optimizer.study_id}, not {request.study}",
                )
            return self._route(request, request.worker or peer, now)
        except ProtocolError as error:
            return error.reply()

    def advance(self, now: float) -> None:
        """Let time pass. Call it after the waiting requests, which may renew or settle leases."""
        self._leases.expire(now)
        error = f"{MAX_TRIES} workers in turn died or let their lease run out on this point"
        if given_up := self._leases.given_up():
            self._record([Result(id=id_, error=error) for id_ in given_up], None, None)
        if not self.outages.is_calm:
            self.outages.review(self._present(now), bool(self._leases.holders()), now)

    def postpone(self, seconds: float) -> None:
        """Do not count a time in which the server was not listening against any worker."""
        self._leases.postpone(seconds)
        self._reclaimed_at += seconds

    def drop(self, worker: str, *, crashed: bool) -> None:
        """Free the candidates of a worker that is known to have gone."""
        self._leases.revoke(self._leases.held_by(worker), lost=crashed)
        self._last_seen.pop(worker, None)
        self.outages.abandon(worker)

    def withdraw(
        self, request: operations.Ask | operations.Tell, peer: str, reply: Message
    ) -> None:
        """Take back the candidates of a reply that will not be sent."""
        ids = [each["id"] for each in reply.get("candidates", ())]
        self._leases.revoke(ids, lost=False)
        self.outages.abandon(request.worker or peer, ids)
        self._tickets.forget(request.worker or peer, request.ticket)

    def progress(self, now: float) -> Progress:
        optimizer = self._optimizer
        return Progress(
            evaluations=optimizer.evaluations,
            budget=optimizer.budget,
            best=self._best.read(now),
            failures=optimizer.failures,
            pending=len(self._leases),
            workers=len(self._present(now)),
            done=self.done,
        )

    def running(self, now: float) -> list[Running]:
        return self._leases.running(now)

    def _present(self, now: float) -> set[str]:
        self._last_seen = {name: at for name, at in self._last_seen.items() if now - at < PRESENCE}
        return self._leases.holders().union(self._last_seen, self.outages.probers(now))

    def _route(self, request: operations.Request, worker: str, now: float) -> Message:
        match request:
            case operations.Ask():
                return self._ask(request, worker, now)
            case operations.Tell():
                return self._tell(request, worker, now)
            case operations.Renew():
                return self._renew(request, worker, now)
            case operations.Release():
                return self._release(request, worker)
            case operations.Status():
                return self._ok(**asdict(self.progress(now)))
            case operations.Optima():
                if self._optimizer.best is None:
                    return self._ok(optima=[], note=why_no_optima(self._optimizer.history))
                return self._ok(optima=self._optima.read(request.within))
        return self._ok(**self._description, lease=self._leases.duration)  # hello

    def _ok(self, **fields: object) -> Message:
        return {"status": "ok", "study": self._optimizer.study_id, **fields}

    def _ask(self, request: operations.Ask, worker: str, now: float) -> Message:
        if candidates := self._hand_out(request.n, request.ticket, worker, now):
            return self._ok(candidates=candidates, lease=self._leases.duration)
        if self.done:
            return {"status": "done"}
        pause = min(max(POLL_INTERVAL * len(self._last_seen), 0.02), 1.0)
        return {"status": "wait", "retry_after": pause}

    def _tell(self, request: operations.Tell, worker: str, now: float) -> Message:
        self._check_known([result.id for result in request.results])
        first: dict[int, Result] = {}  # of an id that is told twice, the first result stands
        for result in request.results:
            first.setdefault(result.id, result)
        ids = list(first)
        for id_ in ids:
            self._leases.heard(id_, worker, now)
        if fresh := [first[id_] for id_ in ids if id_ in self._leases]:
            self._record(fresh, request.worker, request.worker or self._leases.holder(fresh[0].id))
            self._edits.take_results(fresh, worker, lambda: self._present(now))
        if not self._tickets.get(worker, request.ticket):  # or it is resent, and may cross a probe
            self.outages.take_probes(list(first.values()), request.worker, now)
        reply = self._ok(accepted=ids)
        if request.n is not None:
            reply["candidates"] = self._hand_out(request.n, request.ticket, worker, now)
            reply["lease"] = self._leases.duration
        return reply

    def _renew(self, request: operations.Renew, worker: str, now: float) -> Message:
        self._check_known(request.ids)
        renewed = []
        for id_ in request.ids:
            self._leases.revive(id_, worker)
            holder = self._leases.holder(id_)
            if id_ in self._leases and _may_act(request, holder):
                self._leases.grant([id_], holder or worker, now)
                renewed.append(id_)
            elif id_ in self.outages.probes_of(request.worker):
                self._last_seen[worker] = now
                renewed.append(id_)
        return self._ok(renewed=renewed, lease=self._leases.duration, done=self.done)

    def _release(self, request: operations.Release, worker: str) -> Message:
        if request.ids is None:
            self.drop(worker, crashed=False)
        else:
            self._check_known(request.ids)
            own = [id_ for id_ in request.ids if _may_act(request, self._leases.holder(id_))]
            self._leases.revoke(own, lost=False)
            self.outages.abandon(worker, request.ids)
        return self._ok()

    def _check_known(self, ids: list[int]) -> None:
        if settled := [id_ for id_ in ids if id_ not in self._leases]:
            try:
                self._optimizer.candidates(settled)
            except ValueError as error:
                raise ProtocolError("unknown_id", str(error)) from None

    def _record(self, results: list[Result], worker: str | None, blamed: str | None) -> None:
        """Tell the optimiser. `worker` is stored, and a failure counts against `blamed`."""
        limits: list[Any] = [result.constraints for result in results]
        residuals: list[Any] = [result.residuals for result in results]
        notes = [
            asktell.Note(error=each.error, info=each.info, worker=worker, seconds=each.seconds)
            for each in results
        ]
        try:
            self._optimizer.tell(
                [result.id for result in results],
                [result.value for result in results],
                limits if any(limits) else None,
                notes=notes,
                # Only if there are any: a subclass's own `tell` need not take them.
                **({"residuals": residuals} if any(residuals) else {}),
            )
        except asktell.StoreError:
            raise
        except ValueError as error:
            raise ProtocolError("invalid", str(error)) from None
        for result in results:
            self._leases.settle(result.id)
        self.outages.take_results(results, blamed)

    def _hand_out(self, n: int, ticket: str | None, worker: str, now: float) -> list[Message]:
        """Up to `n` candidates, or for a resent ask those of its first answer that it still has."""
        self._last_seen[worker] = now
        if (given := self._tickets.get(worker, ticket)) is not None:
            probes = self.outages.probes_of(worker)
            ids = [id_ for id_ in given if self._leases.holder(id_) == worker or id_ in probes]
            self._leases.grant([id_ for id_ in ids if id_ not in probes], worker, now)
        else:
            ids = [] if self.done else self._choose(n, worker, now)
            self._tickets.remember(worker, ticket, ids)
        if not ids:
            return []
        # Only a probe can be older than the study's formats, and its result is not recorded.
        points = self._optimizer.space.rounded(self._optimizer.candidates(ids).x).tolist()
        return [{"id": id_, "x": x} for id_, x in zip(ids, points, strict=True)]

    def _choose(self, n: int, worker: str, now: float) -> list[int]:
        """Lease ids that were handed back, then new ones, and else those that nobody claims."""
        if (probes := self.outages.instead_of_work(worker, now)) is not None:
            return probes
        if self._unrounded:
            self._replace_unrounded(now)
        ids = self._leases.queued(n)
        if len(ids) < n:
            ids += [int(id_) for id_ in self._optimizer.ask(n - len(ids)).ids]
        if not ids and now >= self._reclaimed_at:
            ids = self._leases.held_by(None)[:n]
        self._leases.grant(ids, worker, now)
        self.outages.started(ids)
        return ids

    def _replace_unrounded(self, now: float) -> None:
        """Retry each such id, which rounds its point, once no worker may be running it."""
        self._unrounded = {id_ for id_ in self._unrounded if id_ in self._leases}
        idle = self._leases.queued(len(self._leases))
        idle += self._leases.held_by(None) if now >= self._reclaimed_at else []
        if ids := sorted(self._unrounded.intersection(idle)):
            note = asktell.Note(error="not evaluated: it has more digits than a new format writes")
            self._optimizer.tell(ids, [None] * len(ids), notes=[note] * len(ids))
            for id_ in ids:
                self._leases.settle(id_)
            self._optimizer.retry(ids)


def _may_act(request: operations.Request, holder: str | None) -> bool:
    """A worker that names itself cannot touch a lease that has passed to another."""
    return request.worker is None or holder in (None, request.worker)
