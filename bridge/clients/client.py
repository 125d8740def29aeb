"""A remote study, asked and told like a local optimiser."""

import time
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from asktell import Batch, Integer, Note, Optimum, Real
from asktell.core.space import Space
from asktell.study import inputs
from bridge.clients.connection import Connection
from bridge.clients.tenant import PARTING, Tenant
from bridge.protocol import wire
from bridge.protocol.keys import Credentials, PathLike
from bridge.protocol.wire import Message, ProtocolError

LAST_WORD = 30.0  # seconds to wait for a finished study's optima, which a large one takes to list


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
        self._tenant = Tenant(endpoint, name, timeout, credentials, self._keep_final)

    @property
    def done(self) -> bool:
        return self._tenant.done or bool(self.status()["done"])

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
        n = 1 if n is None else min(inputs.whole_number("n", n, 0), wire.MAX_BATCH)
        space = self._space
        candidates: list[Message] = []
        if n and not self._tenant.done and not (candidates := self._tenant.ask(n)):
            time.sleep(self._tenant.retry_after)
        ids = np.array([each["id"] for each in candidates], dtype=np.int64)
        x = np.array([each["x"] for each in candidates], dtype=float)
        return Batch(ids, x.reshape(len(ids), len(space)), space)

    def tell(
        self,
        ids: ArrayLike,
        values: ArrayLike | Sequence[float | None] | None,
        constraints: ArrayLike | Sequence[ArrayLike | None] | None = None,
        *,
        notes: Sequence[Note | None] | None = None,
    ) -> None:
        """Give `values` (k,) and `constraints` (k, m) for `ids` (k,), and wait until they are kept.

        None or NaN is a failed evaluation. If an id has a result already, that one stands.
        """
        results = _results(ids, values, constraints, notes)
        if not self._tenant.done:
            for start in range(0, len(results), wire.MAX_BATCH):
                self._tenant.tell(results[start : start + wire.MAX_BATCH])
        elif results:  # others finished the study meanwhile, and the server may have left
            with suppress(TimeoutError):
                self._tenant.connection.request("tell", PARTING, results=results)

    def optima(self, within: float | None = None) -> list[Optimum]:
        """One entry a basin, best first; `within` keeps those that close in value to the best."""
        reach = None if within is None else inputs.distance("within", within)
        reply = self._final.get("optima") or self._tenant.request("optima", within=reach)
        found = reply["optima"]
        return [
            Optimum(np.array(each["x"]), dict(each["params"]), each["value"], each["converged"])
            for each in found
            if reach is None or abs(each["value"] - found[0]["value"]) <= reach
        ]

    def status(self) -> Message:
        """The reply to the protocol's `status`: evaluations, budget, best, failures and so on."""
        return dict(self._final.get("status") or self._tenant.request("status"))

    def close(self) -> None:
        self._tenant.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _keep_final(self, connection: Connection) -> None:
        timeout = min(self._tenant.timeout or LAST_WORD, LAST_WORD)
        with suppress(TimeoutError, ProtocolError):
            for op in ("status", "optima"):
                self._final[op] = connection.request(op, timeout)

    @cached_property
    def _space(self) -> Space:
        hello = self._tenant.hello()
        columns = zip(hello["names"], hello["low"], hello["high"], hello["integer"], strict=True)
        return Space(
            {
                name: Integer(round(low), round(high)) if integer else Real(low, high)
                for name, low, high, integer in columns
            }
        )


def _results(
    ids: Any, values: Any, constraints: Any, notes: Sequence[Note | None] | None
) -> list[Message]:
    columns = {"id": _flat("ids", ids), "value": _flat("values", values)}
    if constraints is not None:
        limits = _rows("constraints", constraints)
        is_one_row = len(columns["id"]) == 1 and all(np.isscalar(each) for each in limits)
        columns["constraints"] = [limits] if is_one_row else limits
    if notes is not None:
        listed = [notes] if isinstance(notes, Note) else notes
        fields = [asdict(note or Note()) for note in listed]
        columns["info"] = [each["info"] and wire.plain_info(each["info"]) for each in fields]
        columns |= {name: [each[name] for each in fields] for name in ("error", "seconds")}
    for name, column in columns.items():
        if len(column) != len(columns["id"]):
            raise ValueError(f'got {len(columns["id"])} ids but {len(column)} of "{name}"')
    results = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    try:
        wire.encode({"results": results})
    except (TypeError, OverflowError) as error:
        raise ValueError(f"ids, values and constraints must be real numbers: {error}") from None
    return results


def _flat(name: str, column: Any) -> list[Any]:
    """As `_rows`, where a row may be an array of one number."""
    rows = _rows(name, column)
    return [row[0] if isinstance(row, list) and len(row) == 1 else row for row in rows]


def _rows(name: str, column: Any) -> list[Any]:
    """A number, array or iterable as a list that msgpack can hold."""
    if isinstance(column, Mapping | set | frozenset) and name != "ids":
        raise ValueError(f"{name} must be numbers in order, got a {type(column).__name__}")
    if isinstance(column, Iterable) and not hasattr(column, "__array__"):
        return [np.asarray(row).tolist() for row in column]
    return list(np.atleast_1d(column).tolist())
