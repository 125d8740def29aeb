"""The ask/tell driver that every algorithm shares."""

import math
import os
import secrets
import sys
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path
from types import EllipsisType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from asktell.core.conditions import Require
from asktell.core.losses import Loss
from asktell.core.numbers import flag
from asktell.core.results import Batch, History, Note, Optimum
from asktell.core.space import Space, SpaceLike
from asktell.display import printing
from asktell.display.feasibility import NONE_FEASIBLE
from asktell.display.optima import Optima, study_html, study_text
from asktell.explaining import Explaining
from asktell.retrying import Retrying
from asktell.store.refit import against
from asktell.study import inputs
from asktell.study.designs import given_designs
from asktell.study.earlier import from_study
from asktell.study.limits import Clock, given_limits
from asktell.study.listing import Listing, as_told
from asktell.study.residuals import loss_named

Values = ArrayLike | Sequence[float | None] | EllipsisType | None
Designs = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]
Rows = ArrayLike | Sequence[ArrayLike | None] | None


class Optimizer(Retrying, Explaining):
    """Hands out candidates and takes their values back. Not thread-safe.

    Args:
        space: A list, or a dict by name, of (low, high), `Real`, `Integer` or `Choice`.
        budget: The most evaluations to hand out; None for no limit.
        seed: Makes the run repeatable; drawn at random if None.
        maximize: Whether higher values are better.
        store: A study file to keep up to date. One that exists is resumed.
        noisy: Whether a point is worth evaluating twice. If not, history answers repeats.
            If so, the values of `optima` and `best` are estimates, with their `uncertainty`.
        loss: What makes a value of residuals: the sum of their "squares", the sum of their
            "absolute" values, or the "largest" of those.
        require: Conditions on the parameters, such as "a < b", that every candidate meets.
        starts: Designs to `enqueue` once: a resume passes over those that it has had before.
        time_limit: The seconds of running, summed over resumes, after which the study ends.
        target: The study ends once `target_count` of its optima are at least this good.
        **options: The algorithm's own; see its `Options`.
    """

    _has_advised = False

    def __init__(
        self,
        space: SpaceLike,
        *,
        budget: int | None = None,
        seed: int | None = None,
        maximize: bool = False,
        store: str | os.PathLike[str] | None = None,
        noisy: bool = False,
        loss: Loss = "squares",
        require: Require = None,
        starts: Designs | None = None,
        time_limit: float | None = None,
        target: float | None = None,
        target_count: int = 1,
        **options: Any,
    ) -> None:
        self.space = Space(space, require)
        self.options = self.check_options(options)
        self.maximize = flag("maximize", maximize)
        self.noisy = flag("noisy", noisy)
        self.loss = loss_named(loss, self.maximize)
        self.seed = secrets.randbits(32) if seed is None else inputs.whole_number("seed", seed, 0)
        self.study_id = secrets.token_hex(8)
        self._budget = inputs.budget(budget)
        self._limits, self._clock = given_limits(time_limit, target, target_count), Clock()
        designs = None if starts is None else given_designs(self.space, starts)
        self._dimension, self._cell = self.space.dimension, self.space.cell
        self._reissue = {}
        self._listing = Listing()
        self._begin_study()
        if store is not None:
            self._attach(Path(store), any_seed=seed is None)
        self._clock.start()
        if designs is not None:
            self._queue.extend(self._queue.never_queued(designs), self._ledger, self.noisy)
            self._commit()

    def ask(self, n: int | None = None) -> Batch:
        """At most `n` candidates, or with None as many as the algorithm likes to have at once.

        The batch is empty when the budget is handed out, the study is `stopping`, or the algorithm
        waits on pending ids.
        """
        limit = sys.maxsize if n is None else min(inputs.whole_number("n", n, 0), sys.maxsize)
        self._reopen()
        ledger, self._halted = self._ledger, None
        again = list(islice(self._reissue, limit)) if self._reissue else []
        start = ledger.size
        limit = 0 if again and n is None else limit - len(again)
        if self._budget is not None:
            limit = min(limit, self._budget - ledger.issued)
        if self.stopping:
            limit = 0
        if again or limit > 0:
            self._clock.start()
        try:
            if limit > 0 and (queued := self._issue_queued(limit)):
                limit = 0 if n is None else limit - queued
            if limit > 0:
                self._guarded(lambda: self._issue(limit, one_block=n is None))
            self._commit()
        except BaseException:  # the caller never saw these, so they must come again
            self._reissue.update(dict.fromkeys(range(start, self._ledger.size)))
            raise
        ids = np.arange(start, self._ledger.size)
        if again:
            for id_ in again:
                del self._reissue[id_]
            ids = np.concatenate([again, ids])
        return Batch(ids, self._ledger.x.take(ids, axis=0), self.space)

    def tell(
        self,
        ids: ArrayLike,
        values: Values = ...,
        constraints: Rows = None,
        *,
        residuals: Rows = None,
        notes: Sequence[Note | None] | None = None,
    ) -> None:
        """Give the results of any pending `ids` (k,), in any order.

        None, NaN or an infinity in `values` (k,) is a failed evaluation. `constraints` (k, m)
        are met at or below 0. `residuals` (k, r) stand in place of values, which are then their
        `loss`. A repeated result does nothing. An unknown id or a conflicting result raises
        ValueError, and then nothing changes.
        """
        self._reopen()
        given = inputs.Given(values, constraints, residuals, self.loss)
        results = inputs.new_results(self._ledger, ids, given, notes)
        self._require_fit(results)
        if len(results.ids):
            try:
                self._guarded(lambda: self._enter_results(results))
                if self._reissue:
                    for id_ in results.ids.tolist():
                        self._reissue.pop(id_, None)
            except BaseException:
                self.reissue([*self._reissue, *results.ids])
                raise
        self._commit()
        if not self._has_advised and (advice := self._advice()):
            self._has_advised = True
            warnings.warn(advice, stacklevel=2)

    def add(
        self,
        x: Designs,
        values: Values = ...,
        constraints: Rows = None,
        *,
        residuals: Rows = None,
    ) -> None:
        """Give points `x` (k, D) that were evaluated elsewhere. They do not use the budget.

        A point that history already holds with the same value is passed over.
        """
        self._reopen()
        given = inputs.Given(values, constraints, residuals, self.loss)
        rows, results = inputs.new_additions(self._ledger, x, given)
        self._require_fit(results)
        if len(rows):
            try:
                self._enter_additions(rows, results)
            finally:
                self._repair_state()
        self._commit()

    def enqueue(self, x: Designs) -> None:
        """Have `ask` hand out designs `x` (k, D) next. They use the budget.

        A dict may leave parameters out, which then take the middle of their range. Unless the
        study is noisy, a design that is in history, pending or queued is passed over.
        """
        self._reopen()
        self._queue.extend(given_designs(self.space, x), self._ledger, self.noisy)
        self._commit()

    def add_from(self, other: "Optimizer") -> None:
        """`add` another study's results, matching parameters by name.

        Those outside this study's bounds are left out, and a warning says which.
        """
        if not isinstance(other, Optimizer):
            raise ValueError(f"add_from needs a study, such as load(path), got {other!r:.80}")
        earlier = from_study(other.history, other.space, self.space)
        earlier = against(earlier, other.fit_data, self.fit_data)
        self.add(**earlier.arguments())
        if earlier.remarks:
            warnings.warn("; ".join(earlier.remarks), stacklevel=2)

    def optima(self, within: float | None = None) -> list[Optimum]:
        """One feasible entry a basin, best first; `within` keeps those that close to the best.

        If every result breaks a constraint, the list is empty and a warning says so.
        """
        reach = math.inf if within is None else inputs.distance("within", within)
        ledger = self._ledger
        if ledger.best is None:
            if ledger.constraints.shape[1] or ledger.disallowed:
                rule = "constraint" if ledger.constraints.shape[1] else "condition"
                warnings.warn(f"{NONE_FEASIBLE}: every result breaks a {rule}", stacklevel=2)
            return []
        found = self._guarded(
            lambda: self._listing.optima(self, self._scheduler, self._ledger, reach)
        )
        return Optima(found, self.space, self)

    @property
    def best(self) -> Optimum | None:
        """The best feasible result so far. Only `optima` knows whether it has converged.

        In a noisy study it is the first of `optima`, and as slow to find after a new result.
        """
        if self._ledger.best is None:
            return None
        if not self.noisy:
            return as_told(self._ledger, self._ledger.best, False)
        kept = self._listing.estimates.best(self._ledger)
        return kept or replace(self.optima()[0], converged=False)

    @property
    def evaluations(self) -> int:
        """How many results have been told, failures included unless `refunded`."""
        return self._ledger.results - self._ledger.additions - self._ledger.refunds

    @property
    def result_count(self) -> int:
        """`len(history)` without building it: `evaluations`, `refunded` and added points."""
        return self._ledger.results

    @property
    def failures(self) -> int:
        """How many of the `evaluations` failed."""
        return self._ledger.failures

    @property
    def pending(self) -> tuple[int, ...]:
        """The ids that were handed out and have no result yet."""
        return tuple(self._ledger.pending().tolist())

    @property
    def queued(self) -> int:
        """How many enqueued designs and retried points have yet to be handed out."""
        return self._queue.count_waiting(self._ledger, self.noisy) + len(self._refunds.waiting)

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

    def __repr__(self) -> str:
        spent = f"{self.evaluations}" + ("" if self._budget is None else f" of {self._budget}")
        best = f", best {printing.value_text(self.best, digits=6)}" if self.best else ""
        return f"<{type(self).__name__}: {len(self.space)} parameters, {spent} evaluations{best}>"

    def __str__(self) -> str:
        return study_text(self)

    def _repr_html_(self) -> str:
        return study_html(self)

    def __getstate__(self) -> dict[str, Any]:
        """A deep copy is a study in memory, without the store."""
        self._repair_state()
        apart = {"_writer": None, "_clock": Clock(self.elapsed), "_listing": Listing()}
        return {**vars(self), "_scheduler": self._scheduler.schedule, **apart}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _transactions=0)
        self._use_schedule(state["_scheduler"])
