"""Takes an algorithm through results that are already known, at no cost in evaluations."""

import numpy as np

from asktell.basins.thinning import Candidates, one_for_each_basin
from asktell.core.arrays import Indices
from asktell.study.ledger import Ledger, point_keys
from asktell.study.saved import Call, Counts, Results, Tables, among
from asktell.study.scheduler import Scheduler

OVERSHOOT = 100_000
"""How far past the known candidates a replayed ask may go: enough to finish any block."""
ROUNDING = 1e-6
"""How far apart in the unit cube two CPUs may put what is the same candidate."""
STRETCHES, MOST_SIFTED = 20, 250
"""History is searched for optima in this many stretches, by this many best results of each."""


class Diverged(ValueError):
    """The algorithm proposed something other than history holds."""

    def __init__(self, agreed: int) -> None:
        super().__init__(f"candidates differ from id {agreed} on")
        self.agreed = agreed


def copy_rows(ledger: Ledger, tables: Tables, counts: Counts) -> Indices:
    """Bring the ledger up to `counts`, unseen by any algorithm; returns the ids now settled."""
    candidates, results = counts
    if candidates > ledger.size:
        rows = slice(ledger.size, candidates)
        ledger.enter_all(tables.x[rows], tables.points[rows], tables.added[rows])
    ids, values, constraints, _, residuals = tables.results
    told = slice(ledger.results, results)
    ledger.settle(
        Results(ids[told], values[told], constraints[told], {}, among(residuals, ids[told]))
    )
    return ids[told]


def repeat(call: Call, scheduler: Scheduler, ledger: Ledger, tables: Tables) -> None:
    """Make a call of the journal again. An ask must give the same candidates, bit for bit."""
    start = ledger.size
    if call.call == "tell":
        scheduler.settled(copy_rows(ledger, tables, (start, call.results)))
    elif call.call == "add":
        scheduler.disown(copy_rows(ledger, tables, (call.candidates, call.results)))
    elif call.call == "ask queued":
        copy_rows(ledger, tables, (call.candidates, call.results))
        scheduler.disown(np.arange(start, ledger.size))
    else:
        limit = min(call.wanted or 0, call.candidates - start + OVERSHOOT)
        scheduler.issue(limit, call.call == "ask block")
        mine, theirs = slice(start, ledger.size), slice(start, call.candidates)
        if not (
            np.array_equal(ledger.x[mine], tables.x[theirs])
            and np.array_equal(ledger.points[mine], tables.points[theirs])
        ):
            raise Diverged(start)


def follow(scheduler: Scheduler, ledger: Ledger, tables: Tables, until: int) -> None:
    """Run a generational method up to `until` candidates, with history answering.

    It needs no journal, since neither the size of an ask nor the order of tells changes its path.
    """
    highest = np.maximum.accumulate(tables.results.ids)
    queued = {*ledger.enqueued, *ledger.repeats}
    given = np.append(np.sort([*np.flatnonzero(tables.added), *queued]), until)
    while True:
        start = ledger.size
        arrived = int(np.searchsorted(highest, start))  # all of these have their candidates
        scheduler.settled(copy_rows(ledger, tables, (start, arrived)))
        if start >= until:
            return
        if (added := int(tables.added[start])) or start in queued:
            copy_rows(ledger, tables, (start + 1, ledger.results + added))
            scheduler.disown(np.array([start]))
            continue
        stop = min(int(given[np.searchsorted(given[:-1], start)]), until)
        scheduler.issue(stop - start, one_block=True)
        _align(scheduler, ledger, tables, start)


def _align(scheduler: Scheduler, ledger: Ledger, tables: Tables, start: int) -> None:
    """Put history's candidates in place of those just proposed, if only rounding parts them."""
    rows = slice(start, ledger.size)
    proposed, recorded = ledger.points[rows], tables.points[rows]
    if not len(proposed) or np.abs(proposed - recorded).max(initial=0) > ROUNDING:
        raise Diverged(start)
    if np.array_equal(proposed, recorded) and np.array_equal(ledger.x[rows], tables.x[rows]):
        return
    block = scheduler.schedule.blocks[scheduler.schedule.serial]
    ids = block.ids[: block.handed]
    same = (block.points[: block.handed] == ledger.points[ids]).all(axis=1)
    places = np.flatnonzero(same & (ids >= start))
    block.points[places] = tables.points[ids[places]]
    ledger.withdraw(start)
    ledger.enter(tables.x[rows], recorded)


def hand_over(scheduler: Scheduler, ledger: Ledger, tables: Tables) -> None:
    """Give an algorithm the rest of history: what it waits for, and the others to adopt."""
    start = ledger.size
    told = copy_rows(ledger, tables, tables.counts)
    scheduler.settled(told[told < start])
    scheduler.disown(np.arange(start, ledger.size))


def optima_from(ledger: Ledger, start: int) -> list[int]:
    """The ids of the optima among the results from id `start` on.

    A population has no room for all that it is handed. The best results overall will not do either:
    a method that restarts leaves thousands in one basin.
    """
    settled = ledger.counted(ledger.settled())
    stretches = np.array_split(settled[settled >= start], STRETCHES)
    ids = np.concatenate(
        [each[np.argsort(ledger.costs[each], kind="stable")[:MOST_SIFTED]] for each in stretches]
    )
    candidates = Candidates.of(ledger.points[ids], ledger.costs[ids])
    found = one_for_each_basin(candidates, ledger.points[settled], ledger.costs[settled])
    keys = point_keys(ledger.space.decode(found.points))
    return [ledger.find(*each) for each in zip(keys, found.points, found.costs, strict=True)]
