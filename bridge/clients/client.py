"""A remote study, asked and told like a local optimiser."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from types import EllipsisType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from asktell import Batch, Choice, Integer, Note, Optimum, Real
from asktell.study import (
    Parameter,
    Space,
    distance,
    told_ids,
    told_notes,
    told_numbers,
    told_values,
    whole_number,
)
from bridge.clients.connection import Connection
from bridge.clients.holder import PARTING, LeaseHolder
from bridge.core.optima import from_record
from bridge.protocol import wire
from bridge.protocol.keys import Credentials, PathLike
from bridge.protocol.parameters import choices_in
from bridge.protocol.wire import Message, ProtocolError

FINAL_WAIT = 30.0  # seconds to wait for a finished study's optima, which a large one takes to list
ENVELOPE = 4096  # bytes of a request to leave for its other fields


class Client:
    """Asks a server for candidates and tells it their values. Not thread-safe.

    Leases are renewed until their results are told, and `close` hands back the rest. A call is
    resent until it is answered, and raises TimeoutError after `timeout` seconds (None: never).
    A finished study's optima and status are kept, since its server soon leaves.
    `key` and `server_key` are files from `asktell keygen`.
    """

    def __init__(
        self,
        endpoint: str,
        *,
        name: str | None = None,
        timeout: float | None = 30.0,
        key: PathLike | None = None,
        server_key: PathLike | None = None,
    ) -> None:
        credentials = Credentials.read(key, server_key)
        self._final: dict[str, Message] = {}
        self._holder = LeaseHolder(endpoint, name, timeout, credentials, self._keep_final)

    @property
    def done(self) -> bool:
        return self._holder.done or bool(self.status()["done"])

    @property
    def budget(self) -> int | None:
        budget: int | None = self.status()["budget"]
        return budget

    @property
    def evaluations(self) -> int:
        """How many results the study has, from all its workers, failures included."""
        return int(self.status()["evaluations"])

    @property
    def failures(self) -> int:
        return int(self.status()["failures"])

    @property
    def best(self) -> Optimum | None:
        """The first of `optima`, at the same cost. `status()["best"]` is its value alone."""
        return next(iter(self.optima(within=0)), None)

    def ask(self, n: int | None = None) -> Batch:
        """At most `n` candidates, or one. An empty batch comes after a pause, so no loop spins."""
        n = 1 if n is None else min(whole_number("n", n, 0), wire.MAX_BATCH)
        space = self._space
        candidates: list[Message] = []
        if n and not self._holder.done and not (candidates := self._holder.ask(n)):
            time.sleep(self._holder.retry_after)
        ids = np.array([each["id"] for each in candidates], dtype=np.int64)
        x = np.array([each["x"] for each in candidates], dtype=float)
        return Batch(ids, x.reshape(len(ids), len(space)), space)

    def tell(
        self,
        ids: ArrayLike,
        values: ArrayLike | Sequence[float | None] | EllipsisType | None = ...,
        constraints: ArrayLike | Sequence[ArrayLike | None] | None = None,
        *,
        residuals: ArrayLike | Sequence[ArrayLike | None] | None = None,
        notes: Sequence[Note | None] | None = None,
    ) -> None:
        """Give `values` (k,) and `constraints` (k, m) for `ids` (k,), and wait until they are kept.

        `residuals` (k, r) stand in place of values. None, NaN or a note with an `error` is a failed
        evaluation. If an id has a result already, that one stands.
        """
        for results in _requests(_results(ids, values, constraints, residuals, notes)):
            if not self._holder.done:
                self._holder.tell(results)
            else:  # others finished the study meanwhile, and the server may have left
                with suppress(TimeoutError):
                    self._holder.connection.request("tell", PARTING, results=results)

    def optima(self, within: float | None = None) -> list[Optimum]:
        """One entry a basin, best first; `within` keeps those that close in value to the best."""
        reach = None if within is None else distance("within", within)
        reply = self._final.get("optima") or self._holder.request("optima", within=reach)
        found = reply["optima"]
        return [
            from_record(each)
            for each in found
            if reach is None or abs(each["value"] - found[0]["value"]) <= reach
        ]

    def status(self) -> Message:
        """The reply to the protocol's `status`: evaluations, budget, best, failures and so on."""
        return dict(self._final.get("status") or self._holder.request("status"))

    def close(self) -> None:
        self._holder.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _keep_final(self, connection: Connection) -> None:
        timeout = min(self._holder.timeout or FINAL_WAIT, FINAL_WAIT)
        with suppress(TimeoutError, ProtocolError):
            for op in ("status", "optima"):
                self._final[op] = connection.request(op, timeout)

    @cached_property
    def _space(self) -> Space:
        hello = self._holder.hello()
        columns = zip(hello["names"], hello["low"], hello["high"], hello["integer"], strict=True)
        kinds: dict[str, Parameter] = {
            name: Integer(round(low), round(high)) if integer else Real(low, high)
            for name, low, high, integer in columns
        }
        return Space(kinds | {name: Choice(values) for name, values in choices_in(hello).items()})


def _results(ids: Any, values: Any, constraints: Any, residuals: Any, notes: Any) -> list[Message]:
    """The wire's results, after the check that an optimiser makes of the same arguments."""
    ids = told_ids(ids, whole_floats=True).tolist()
    notes = told_notes(notes, len(ids))
    # The server applies its own loss. This one is finite whenever the residuals are.
    values, rows = told_values(values, residuals, len(ids), "ids", "largest")
    values, _ = told_numbers(values, None, len(ids), "ids")
    values[[bool(note and note.error) for note in notes]] = np.nan  # as the server will take it
    _, table = told_numbers(values, constraints, len(ids), "ids")
    results = []
    for id_, value, row, note in zip(ids, values.tolist(), table.tolist(), notes, strict=True):
        result = {"id": id_, "value": value, "constraints": row}
        if note is not None:
            result["error"] = note.error and wire.clip_error(note.error)
            result["info"] = note.info and wire.fitted_info(note.info)
            result["seconds"] = None if (note.seconds or 0.0) < 0 else note.seconds
        results.append(result)
    for place, numbers in rows.items():
        results[place] |= {"value": None, "residuals": numbers.tolist()}
    return results


def _requests(results: list[Message]) -> Iterator[list[Message]]:
    """The results in as few parts as the limits on a request allow."""
    part: list[Message] = []
    size = 0
    for result in results:
        more = len(wire.encode(result))
        if part and (len(part) == wire.MAX_BATCH or size + more > wire.MAX_MESSAGE - ENVELOPE):
            yield part
            part, size = [], 0
        part.append(result)
        size += more
    if part:
        yield part
