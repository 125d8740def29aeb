"""The ask/tell driver that every algorithm shares."""

import math
import os
import secrets
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from asktell.basins.thinning import Candidates
from asktell.core.results import Batch, History, Note, Optimum
from asktell.core.space import Space, SpaceLike
from asktell.display import printing
from asktell.display.feasibility import NONE_FEASIBLE
from asktell.display.optima import Optima
from asktell.store import resume
from asktell.store.definition import Definition
from asktell.store.writer import Writer, write_study
from asktell.study import inputs
from asktell.study.algorithm import Algorithm
from asktell.study.earlier import from_study
from asktell.study.ledger import Ledger, Results, point_keys
from asktell.study.scheduler import Scheduler
from asktell.study.view import StudyView

Values = ArrayLike | Sequence[float | None] | None

MOST_UNSEEN = 2000
"""How many results `optima` sifts, best first, of those that the algorithm has yet to see."""


class Optimizer(Algorithm):
    """Hands out candidates and takes their values back. Not thread-safe.

    Args:
        space: A list of (low, high), or a dict of name to (low, high), `Real` or `Integer`.
        budget: The most evaluations to hand out; None for no limit.
        seed: Makes the run repeatable; drawn at random if None.
        maximize: Whether higher values are better.
        store: A study file to keep up to date. One that exists is resumed.
        noisy: Whether a point is worth evaluating twice. If not, history answers repeats.
        **options: The algorithm's own; see its `Options`.
    """

    def __init__(
        self,
        space: SpaceLike,
        *,
        budget: int | None = None,
        seed: int | None = None,
        maximize: bool = False,
        store: str | os.PathLike[str] | None = None,
        noisy: bool = False,
        **options: Any,
    ) -> None:
        self.space = Space(space)
        self.options = self.check_options(options)
        self.maximize = inputs.flag("maximize", maximize)
        self.noisy = inputs.flag("noisy", noisy)
        self.seed = secrets.randbits(32) if seed is None else inputs.whole_number("seed", seed, 0)
        self.study_id = secrets.token_hex(8)
        self._budget = inputs.budget(budget)
        self._dimension, self._cell = self.space.dimension, self.space.cell
        self._rng = np.random.default_rng(self.seed)
        self._reissue: dict[int, None] = {}
        self._writer: Writer | None = None
        self._transactions = 0
        self._use(Ledger(self.space, self.maximize))
        self._restart()
        if store is not None:
            resume.attach(self, Path(store), any_seed=seed is None)

    def ask(self, n: int | None = None) -> Batch:
        """At most `n` candidates, or with None as many as the algorithm likes to have at once.

        The batch is empty when the budget is handed out or the algorithm waits on pending ids.
        """
        limit = sys.maxsize if n is None else min(inputs.whole_number("n", n, 0), sys.maxsize)
        self._reopen()
        ledger = self._ledger
        again = list(islice(self._reissue, limit)) if self._reissue else []
        start = ledger.size
        limit = 0 if again and n is None else limit - len(again)
        if self._budget is not None:
            limit = min(limit, self._budget - ledger.issued)
        try:
            if limit > 0:
                self._issue(limit, one_block=n is None)
            self._commit()
        except BaseException:  # the caller never saw these, so they must come again
            self._reissue.update(dict.fromkeys(range(start, self._ledger.size)))
            raise
        ids = np.arange(start, ledger.size)
        if again:
            for id_ in again:
                del self._reissue[id_]
            ids = np.concatenate([again, ids])
        return Batch(ids, ledger.x.take(ids, axis=0), self.space)

    def tell(
        self,
        ids: ArrayLike,
        values: Values,
        constraints: ArrayLike | Sequence[ArrayLike | None] | None = None,
        *,
        notes: Sequence[Note | None] | None = None,
    ) -> None:
        """Give the results of any pending `ids` (k,), in any order.

        None, NaN or an infinity in `values` (k,) is a failed evaluation. `constraints` (k, m)
        are met at or below 0. A repeated result does nothing. An unknown id or a conflicting
        result raises ValueError, and then nothing changes.
        """
        self._reopen()
        results = inputs.new_results(self._ledger, ids, values, constraints, notes)
        if len(results.ids):
            try:
                self._ledger.settle(results)
                self._scheduler.settled(results.ids)
                if self._writer:
                    self._writer.log(self, "tell")
                if self._reissue:
                    for id_ in results.ids.tolist():
                        self._reissue.pop(id_, None)
            except BaseException:
                self._recover()
                self.reissue([*self._reissue, *results.ids])
                raise
        self._commit()

    def add(
        self,
        x: ArrayLike | dict[str, float] | Sequence[dict[str, float]],
        values: Values,
        constraints: ArrayLike | Sequence[ArrayLike | None] | None = None,
    ) -> None:
        """Give points `x` (k, D) that were evaluated elsewhere. They do not use the budget.

        A point that history already holds with the same value is passed over.
        """
        self._reopen()
        rows, values, constraints = inputs.new_additions(self._ledger, x, values, constraints)
        if len(rows):
            try:
                ids = self._ledger.enter(rows, self.space.encode(rows), added=True)
                self._ledger.settle(Results(ids, values, constraints, {}))
                self._scheduler.disown(ids)
                if self._writer:
                    self._writer.log(self, "add")
            except BaseException:
                self._recover()
                raise
        self._commit()

    def add_from(self, other: "Optimizer") -> None:
        """`add` another study's results, matching parameters by name.

        Those outside this study's bounds are left out, and a warning says which.
        """
        if not isinstance(other, Optimizer):
            raise ValueError(f"add_from needs a study, such as load(path), got {other!r:.80}")
        earlier = from_study(other.history, other.space, self.space)
        self.add(earlier.x, earlier.values, earlier.constraints)
        if earlier.remarks:
            warnings.warn("; ".join(earlier.remarks), stacklevel=2)

    def optima(self, within: float | None = None) -> list[Optimum]:
        """One feasible entry a basin, best first; `within` keeps those that close to the best.

        If every result breaks a constraint, the list is empty and a warning says so.
        """
        reach = math.inf if within is None else inputs.distance("within", within)
        ledger = self._ledger
        if ledger.best is None:
            if ledger.constraints.shape[1]:
                warnings.warn(f"{NONE_FEASIBLE}: every result breaks a constraint", stacklevel=2)
            return []
        unseen = self._scheduler.unseen()
        unseen = unseen[np.argsort(ledger.costs[unseen], kind="stable")[:MOST_UNSEEN]]
        unseen = np.union1d(unseen, [ledger.best])
        found = self._basins(Candidates.of(ledger.points[unseen], ledger.costs[unseen])).ranked()
        optima: dict[bytes, Optimum] = {}
        keys = point_keys(self.space.decode(found.points))
        for key, point, cost, converged in zip(keys, *found, strict=True):
            if key not in optima:
                optima[key] = self._optimum(ledger.find(key, point, cost), bool(converged))
        best = float(ledger.values[ledger.best])
        return Optima((o for o in optima.values() if abs(o.value - best) <= reach), self.space)

    @property
    def best(self) -> Optimum | None:
        """The best feasible result so far. Only `optima` knows whether it has converged."""
        return None if self._ledger.best is None else self._optimum(self._ledger.best, False)

    @property
    def stop_reason(self) -> str | None:
        """Why the study is done, or None while it is not."""
        if self._budget is not None and self.evaluations >= self._budget:
            return "the budget is spent"
        if self._ledger.results == self._ledger.size and self._scheduler.exhausted:
            return "every point of the space has been evaluated"
        return None

    @property
    def done(self) -> bool:
        return self.stop_reason is not None

    @property
    def budget(self) -> int | None:
        """The most evaluations to hand out. Raise it to go on with a finished study."""
        return self._budget

    @budget.setter
    def budget(self, budget: int | None) -> None:
        self._reopen()
        self._budget = inputs.budget(budget, self._ledger.issued)
        self._commit()

    @property
    def evaluations(self) -> int:
        """How many results have been told, failures included and added points not."""
        return self._ledger.results - self._ledger.additions

    @property
    def failures(self) -> int:
        """How many of the `evaluations` failed."""
        return self._ledger.failures

    @property
    def pending(self) -> tuple[int, ...]:
        """The ids that were handed out and have no result yet."""
        return tuple(self._ledger.pending().tolist())

    @property
    def history(self) -> History:
        return self._ledger.history()

    def candidates(self, ids: ArrayLike) -> Batch:
        """The candidates that were handed out under `ids`."""
        known = inputs.known_ids(self._ledger, ids)
        return Batch(known, self._ledger.x[known], self.space)

    def reissue(self, ids: ArrayLike) -> None:
        """Make `ask` hand out these pending ids again first, and no others."""
        known = inputs.known_ids(self._ledger, ids)
        self._reissue = dict.fromkeys(known[np.isnan(self._ledger.costs[known])].tolist())

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the whole study to `path`, replacing a study file that is there."""
        if self._writer and self._writer.writes_to(Path(path)):
            self._writer.commit(self, snapshot=True)
        else:
            write_study(self, Path(path))

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Let all the calls inside reach the store in one commit, at the end."""
        self._transactions += 1
        try:
            yield
        finally:
            self._transactions -= 1
            self._commit()

    def close(self) -> None:
        """Release the store for another writer. A later change opens it again.

        If what is unsaved cannot be written, this raises StoreError and keeps the store open.
        """
        if self._writer:
            self._writer.close(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __repr__(self) -> str:
        spent = f"{self.evaluations}" + ("" if self._budget is None else f" of {self._budget}")
        best = f", best {self.best.value:.6g}" if self.best else ""
        return f"<{type(self).__name__}: {len(self.space)} parameters, {spent} evaluations{best}>"

    def __str__(self) -> str:
        return printing.study_text(self)

    def _repr_html_(self) -> str:
        return printing.study_html(self)

    def __getstate__(self) -> dict[str, Any]:
        """A deep copy is a study in memory, without the store."""
        return {**vars(self), "_scheduler": self._scheduler.schedule, "_writer": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _transactions=0)
        self._scheduler = Scheduler(self, self._ledger, self.noisy, state["_scheduler"])

    def _issue(self, limit: int, one_block: bool) -> None:
        writer, scheduler = self._writer, self._scheduler
        try:
            before = writer and scheduler.position
            scheduler.issue(limit, one_block)
            if writer and scheduler.position != before:
                writer.log(self, "ask block" if one_block else "ask", limit)
        except BaseException:
            self._recover()
            raise

    def _recover(self) -> None:
        """Ctrl-C inside a call leaves state half changed; this rebuilds it from the results."""
        self._use(self._ledger.rebuilt())
        self._restart()

    def _definition(self) -> Definition:
        options = self.options.model_dump(mode="json", exclude_unset=True)
        parameters = self.space.parameters
        return Definition(
            self.study_id, self.name, parameters, options, self.seed, self.maximize, self.noisy
        )

    def _use(self, ledger: Ledger) -> None:
        self._ledger, self._study = ledger, StudyView(ledger)

    def _restart(self) -> None:
        """Start the algorithm afresh, warm with every candidate in the ledger."""
        self._state = self._start()
        self._scheduler = Scheduler(self, self._ledger, self.noisy)
        self._scheduler.disown(np.arange(self._ledger.size))
        if self._writer:
            self._writer.owes_snapshot = True

    def _optimum(self, id_: int, converged: bool) -> Optimum:
        x = self._ledger.x[id_].copy()
        return Optimum(x, self.space.params(x), float(self._ledger.values[id_]), converged)

    def _reopen(self) -> None:
        if self._writer and self._writer.closed:
            resume.reopen(self, self._writer.file)

    def _commit(self) -> None:
        if self._writer and not self._transactions and not self._writer.closed:
            self._writer.commit(self)
