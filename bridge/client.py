"""A remote study, asked and told like a local optimiser."""

import time
from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from asktell import Batch, Integer, Optimum, Real
from asktell.space import Space
from bridge.tenant import Tenant
from bridge.wire import Message


class Client:
    """Asks a server for candidates and tells it their values. Not thread-safe.

    Leases are renewed until their results are told, and `close` hands back the rest. A call is
    resent until it is answered, and raises TimeoutError after `timeout` seconds (None: never).
    """

    def __init__(
        self, endpoint: str, *, name: str | None = None, timeout: float | None = 30.0
    ) -> None:
        self._tenant = Tenant(endpoint, name, timeout)

    @property
    def done(self) -> bool:
        """Whether the server has said that the study is done, as it does to an `ask`."""
        return self._tenant.done

    def ask(self, n: int | None = None) -> Batch:
        """At most `n` candidates, or one. An empty batch comes after a pause, so no loop spins."""
        space = self._space
        candidates = self._tenant.ask(1 if n is None else np.asarray(n).tolist())
        if not candidates:
            time.sleep(self._tenant.retry_after)
        ids = np.array([each["id"] for each in candidates], dtype=np.int64)
        x = np.array([each["x"] for each in candidates], dtype=float)
        return Batch(ids, x.reshape(len(ids), len(space)), space)

    def tell(
        self,
        ids: ArrayLike,
        values: ArrayLike | Sequence[float | None] | None,
        constraints: ArrayLike | Sequence[ArrayLike | None] | None = None,
    ) -> None:
        """Give `values` (k,) and `constraints` (k, m) for `ids` (k,), and wait until they are kept.

        None or NaN is a failed evaluation. If an id has a result already, that one stands.
        """
        columns = {"id": _rows(ids), "value": _rows(values)}
        if constraints is not None:
            limits = _rows(constraints)
            is_one_row = len(columns["id"]) == 1 and all(np.isscalar(each) for each in limits)
            columns["constraints"] = [limits] if is_one_row else limits
        for name, column in columns.items():
            if len(column) != len(columns["id"]):
                raise ValueError(f'got {len(columns["id"])} ids but {len(column)} of "{name}"')
        rows = zip(*columns.values(), strict=True)
        if results := [dict(zip(columns, row, strict=True)) for row in rows]:
            self._tenant.tell(results)

    def optima(self, within: float | None = None) -> list[Optimum]:
        """One entry a basin, best first; `within` keeps those that close in value to the best."""
        reply = self._tenant.request("optima", within=None if within is None else float(within))
        return [
            Optimum(np.array(each["x"]), each["params"], each["value"], each["converged"])
            for each in reply["optima"]
        ]

    def status(self) -> Message:
        """The reply to the protocol's `status`: evaluations, budget, best, failures and so on."""
        return self._tenant.request("status")

    def close(self) -> None:
        self._tenant.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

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


def _rows(column: Any) -> list[Any]:
    """A number, array or sequence as a list that msgpack can hold."""
    if isinstance(column, Sequence):
        return [np.asarray(row).tolist() for row in column]
    return list(np.atleast_1d(column).tolist())
