"""Brings an optimiser to where its study file stands: a snapshot, then the journal replayed."""

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from asktell.core.arrays import Indices
from asktell.store import codec
from asktell.store.definition import Definition
from asktell.store.errors import ResumeWarning, StoreError
from asktell.store.lock import WriterLock
from asktell.store.reader import Contents, holds_data, read_definition, read_study
from asktell.store.writer import Writer, create
from asktell.study.ledger import Ledger, Results
from asktell.study.scheduler import Scheduler

if TYPE_CHECKING:
    from asktell.optimizer import Optimizer

OVERSHOOT = 100_000
"""How far past the file's candidates a replayed ask may go: enough to finish any block."""


def attach(optimizer: "Optimizer", path: Path, any_seed: bool = False) -> None:
    """Make `path` a new optimiser's store, resuming the study that is in it, if any."""
    budget, exact = optimizer.budget, True
    if holds_data(path):  # before the lock, so that a refusal touches nothing
        _refuse_another_study(optimizer, read_definition(path), path, any_seed)
    lock = WriterLock(path)
    try:
        if holds_data(path):
            contents = read_study(path)
            _refuse_another_study(optimizer, contents.definition, path, any_seed)
            exact = restore(optimizer, contents)
        else:
            create(optimizer, path)
        optimizer._writer = Writer(optimizer, path, lock)
    except BaseException:
        lock.release()
        raise
    optimizer._writer.owes_snapshot = not exact
    optimizer.budget = optimizer.budget if budget is None else max(budget, optimizer._ledger.issued)


def reopen(optimizer: "Optimizer", path: Path) -> None:
    """Take up a store again after `close`, with whatever other writers have put in it since."""
    if holds_data(path) and read_definition(path).study_id != optimizer.study_id:
        raise StoreError(f'"{path}" has been replaced by another study since it was closed')
    size, again = optimizer._ledger.size, list(optimizer._reissue)
    attach(optimizer, path)
    size_now = optimizer._ledger.size
    optimizer.reissue([*(id_ for id_ in again if id_ < size_now), *range(size, size_now)])


def restore(optimizer: "Optimizer", contents: Contents) -> bool:
    """Give a new optimiser the study in `contents`; True if it goes on bit for bit."""
    optimizer.study_id, optimizer.seed = contents.definition.study_id, contents.definition.seed
    exact = True
    try:
        _replay(optimizer, contents)
    except Exception as error:  # state from another release can fail in any way
        exact = False
        optimizer._budget = contents.budget
        _salvage(optimizer, contents)
        warnings.warn(
            f'"{contents.path}" cannot be replayed exactly, as happens on another CPU or release '
            f"({error!s:.200}). The study keeps all {len(contents.told_at)} results and every "
            "pending id, and carries on from them.",
            ResumeWarning,
            stacklevel=3,
        )
    ledger = optimizer._ledger
    ledger.asked_at[: ledger.size] = contents.asked_at
    ledger.told_at[contents.results.ids] = contents.told_at
    ledger.notes = contents.results.notes
    optimizer._budget = contents.budget
    optimizer.reissue(ledger.pending())
    return exact


def _refuse_another_study(
    optimizer: "Optimizer", stored: Definition, path: Path, any_seed: bool
) -> None:
    there, here = stored.facts(), optimizer._definition().facts()
    if any_seed:
        del here["the seed"]
    if stored.algorithm == optimizer.name:
        try:
            options = optimizer.check_options(stored.options)
        except ValueError as error:
            raise StoreError(f'"{path}" holds another study: {error}') from None
        there.update({f'option "{name}"': value for name, value in options})
        here.update({f'option "{name}"': value for name, value in optimizer.options})
    for label, fact in here.items():
        if there.get(label) != fact:
            raise StoreError(
                f'"{path}" holds another study: {label} is {there.get(label)!r} there and '
                f"{fact!r} here. Change it back, or name a new file, which can start from this "
                "one's results (start_from in study.toml, add_from in Python)."
            )


def _replay(optimizer: "Optimizer", contents: Contents) -> None:
    _return_to_snapshot(optimizer, contents)
    ledger, scheduler = optimizer._ledger, optimizer._scheduler
    for call, wanted, budget, candidates, results in contents.journal:
        optimizer._budget = budget
        start = ledger.size
        if call == "tell":
            scheduler.settled(_catch_up(ledger, contents, start, results))
        elif call == "add":
            scheduler.disown(_catch_up(ledger, contents, candidates, results))
        else:
            limit = min(wanted or 0, candidates - start + OVERSHOOT)
            scheduler.issue(limit, call == "ask block")
            if not (
                np.array_equal(ledger.x[start : ledger.size], contents.x[start:candidates])
                and np.array_equal(
                    ledger.points[start : ledger.size], contents.points[start:candidates]
                )
            ):
                raise ValueError(f"candidates differ from id {start} on")
    if (ledger.size, ledger.results) != (len(contents.x), len(contents.told_at)):
        raise ValueError("the journal is incomplete")


def _salvage(optimizer: "Optimizer", contents: Contents) -> None:
    """Go on from the snapshot, or failing that from a fresh start, warm with all the rest."""
    counts = len(contents.x), len(contents.told_at)
    try:
        _return_to_snapshot(optimizer, contents)
        ledger, scheduler = optimizer._ledger, optimizer._scheduler
        start = ledger.size
        told = _catch_up(ledger, contents, *counts)
        scheduler.settled(told[told < start])
        scheduler.disown(np.arange(start, ledger.size))
    except Exception:
        optimizer._use(Ledger(optimizer.space, optimizer.maximize))
        _catch_up(optimizer._ledger, contents, *counts)
        optimizer._rng = np.random.default_rng([optimizer.seed, *counts])
        optimizer._restart()


def _return_to_snapshot(optimizer: "Optimizer", contents: Contents) -> None:
    candidates, results, state, intact = contents.snapshot
    if not intact:
        raise ValueError("its snapshot does not match its checksum")
    optimizer._use(Ledger(optimizer.space, optimizer.maximize))
    _catch_up(optimizer._ledger, contents, candidates, results)
    optimizer._rng.bit_generator.state, schedule, optimizer._state = codec.decode(state)
    optimizer._scheduler = Scheduler(optimizer, optimizer._ledger, optimizer.noisy, schedule)


def _catch_up(ledger: Ledger, contents: Contents, candidates: int, results: int) -> Indices:
    """Copy the file's rows up to these counts into the ledger; returns the ids now settled."""
    if candidates > ledger.size:
        rows = slice(ledger.size, candidates)
        ledger.enter_all(contents.x[rows], contents.points[rows], contents.added[rows])
    ids, values, constraints, _ = contents.results
    told = slice(ledger.results, results)
    ledger.settle(Results(ids[told], values[told], constraints[told], {}))
    return ids[told]
