"""Tells an edit of the simulator from a worker whose files differ, by results' fingerprints."""

from collections.abc import Callable, Collection
from dataclasses import replace

from asktell import Optimizer
from asktell.store import Change, Edits
from bridge.core.fingerprints import MOST_PARTS, Fingerprint, differences
from bridge.protocol.operations import Result

MOST_CHANGES = 20
"""The study keeps the first half and the latest half."""
MOST_NAMED = 3
"""Workers that are named for one difference. After an edit, a whole job array may have it."""
MOST_PEERS = 5
"""Workers that are named as those that it differs from."""

Present = Callable[[], Collection[str]]
"""Gives the names of the workers now at work."""


class EditLog:
    """Keeps a study's record of edits, and its usual fingerprint: that of most of its workers."""

    def __init__(self, optimizer: Optimizer) -> None:
        self._optimizer = optimizer
        self._last: dict[str, Fingerprint] = {}
        """The latest from each worker."""
        self._outdated: list[tuple[int, Fingerprint]] = []
        """Each earlier fingerprint, with the last id that was handed out in its time."""

    def take_results(self, results: list[Result], worker: str, present: Present) -> None:
        """Of those just told. Only successes count, so mending a typo at the start is no edit."""
        for count, result in enumerate(results, self._optimizer.result_count - len(results)):
            if result.fingerprint and result.error is None:
                self._see(Change(result.id, count, (), worker), worker, result.fingerprint, present)

    @property
    def _edits(self) -> Edits:
        return self._optimizer.observations.edits or Edits({})

    def _see(self, change: Change, worker: str, fingerprint: Fingerprint, present: Present) -> None:
        """Compare one result's fingerprint with the usual one.

        A difference is an edit if this worker had the usual files before, or no worker has them
        now. Otherwise the workers disagree, and those in the minority are named.
        """
        usual, changes = self._edits.fingerprint, self._edits.changes
        change = replace(change, names=tuple(differences(usual, fingerprint)))
        before = self._last.get(worker)
        had_usual = before is not None and not differences(before, usual)
        if change.names and not had_usual and self._began_before_edit(change.id, fingerprint):
            return
        if before is None:  # a new worker: forget those that have left
            self._last = {name: self._last[name] for name in self._last.keys() & present()}
        self._last[worker] = (before or {}) | fingerprint
        if not change.names:
            if fingerprint.keys() - usual.keys():
                self._save(fingerprint, changes)
        elif not had_usual and (peers := self._having(usual, present)):
            self._name_the_fewer(change, fingerprint, self._having(fingerprint, present), peers)
        else:
            newest = max(change.id, *self._optimizer.pending, 0)
            self._outdated = [*self._outdated[-MOST_CHANGES:], (newest, usual)]
            # If its own files are as they were, the workers that differed from it have left.
            is_recorded = before is not None and not differences(before, fingerprint)
            self._save(fingerprint, changes if is_recorded else (*changes, change))

    def _name_the_fewer(
        self, change: Change, fingerprint: Fingerprint, alike: list[str], peers: list[str]
    ) -> None:
        """`alike` have this `fingerprint`, and `peers` the usual one. The majority's is usual."""
        changes = self._edits.changes
        earlier = [each for each in changes if each.peers and each.names == change.names]
        if len(alike) > len(peers):
            kept = [each for each in changes if not (each in earlier and each.worker in alike)]
            change = replace(earlier[0] if earlier else change, peers=tuple(alike[:MOST_PEERS]))
            self._save(
                fingerprint, (*kept, *(replace(change, worker=n) for n in peers[:MOST_NAMED]))
            )
        elif len(earlier) < MOST_NAMED and all(each.worker != change.worker for each in earlier):
            self._save({}, (*changes, replace(change, peers=tuple(peers[:MOST_PEERS]))))

    def _began_before_edit(self, id_: int, fingerprint: Fingerprint) -> bool:
        return any(
            id_ <= last and not differences(old, fingerprint) for last, old in self._outdated
        )

    def _having(self, fingerprint: Fingerprint, present: Present) -> list[str]:
        names = sorted(self._last.keys() & present())
        return [name for name in names if not differences(self._last[name], fingerprint)]

    def _save(self, fingerprint: Fingerprint, changes: tuple[Change, ...]) -> None:
        """Merge `fingerprint` into the usual one, and replace the list of changes."""
        parts = dict(list((self._edits.fingerprint | fingerprint).items())[-2 * MOST_PARTS :])
        if len(changes) > MOST_CHANGES:
            changes = changes[: MOST_CHANGES // 2] + changes[-MOST_CHANGES // 2 :]
        optimizer = self._optimizer
        optimizer.observations = replace(optimizer.observations, edits=Edits(parts, changes))
