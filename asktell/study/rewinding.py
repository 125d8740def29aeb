"""Keeps the snapshots from which an algorithm can return to before its newest failures.

A failure is *recent* until a candidate that was handed out after it has succeeded. The rule goes by
counts alone, so whether a failure can be unlearnt never depends on when a snapshot was taken.
"""

from asktell.core.arrays import Indices
from asktell.core.costs import FAILED
from asktell.study.ledger import Ledger
from asktell.study.saved import Call, Checkpoint

MOST_RESULTS = 1000
"""No failure is recent after so many more results, which bounds the journal and its replay."""


def recent_failures(checkpoint: Checkpoint, ledger: Ledger) -> Indices:
    """Their places in the order of arrival."""
    links = (*checkpoint.earlier, checkpoint)
    start = max(links[0].results, ledger.results - MOST_RESULTS)
    ids = ledger.order[start : ledger.results]
    counted, failed = ~(ledger.added[ids] | ledger.refunded[ids]), ledger.costs[ids] == FAILED
    places: Indices = start + (counted & failed).nonzero()[0]
    newest = ids[counted & ~failed].max(initial=-1)
    if not len(places) or newest < links[0].candidates:
        return places
    asked = next(call for link in links for call in link.journal if call.candidates > newest)
    return places[places >= asked.results]


def still_needed(checkpoint: Checkpoint, ledger: Ledger) -> tuple[Checkpoint, ...]:
    """What a new snapshot must keep of `checkpoint`: at most two, so that the first can move on."""
    if checkpoint.fault or not ledger.failures:
        return ()
    if not len(places := recent_failures(checkpoint, ledger)):
        return ()
    first, *later = _links_from(checkpoint, int(places[0]))
    return (first, _joined(later)) if later else (first,)


def split_at(checkpoint: Checkpoint, place: int) -> tuple[Checkpoint, list[Call]]:
    """A checkpoint that ends just before the recent failure at `place`, and the calls since."""
    whole = _joined(_links_from(checkpoint, place))
    count = sum(call.results <= place for call in whole.journal)
    return whole._replace(journal=whole.journal[:count]), whole.journal[count:]


def _links_from(checkpoint: Checkpoint, place: int) -> list[Checkpoint]:
    links = [*checkpoint.earlier, checkpoint._replace(earlier=())]
    return links[sum(link.results <= place for link in links) - 1 :]


def _joined(links: list[Checkpoint]) -> Checkpoint:
    return links[0]._replace(journal=[call for link in links for call in link.journal])
