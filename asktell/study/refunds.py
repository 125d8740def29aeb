"""The failures whose budget was given back, and the new ids under which their points go out."""

from collections.abc import Iterable
from itertools import islice

WAITING, NEVER = None, -1
"""In place of a repeat's id: it has yet to be handed out, or it is not to be."""


class Refunds:
    """Like the queue, it is no part of an algorithm's state.

    Attributes:
        log: Pairs of a failure's id and its repeat's, of which the last counts. It only grows.
        waiting: The failures whose points are yet to be handed out again.
        repeats: By the id of each repeat, the failure that it stands in for.
        doubted: Failures that a watchdog has yet to lay to their points or to the simulator.
    """

    def __init__(
        self, log: Iterable[tuple[int, int | None]] = (), doubted: tuple[int, ...] = ()
    ) -> None:
        self.log, self.doubted = list(log), doubted
        latest = dict(self.log)
        self.ids = set(latest)
        self.waiting = dict.fromkeys(sorted(id_ for id_ in latest if latest[id_] is WAITING))
        self.repeats = {new: old for old, new in latest.items() if new is not None and new != NEVER}

    def including(self, repeated: Iterable[int], dropped: Iterable[int] = ()) -> "Refunds":
        more = {**dict.fromkeys(repeated, WAITING), **dict.fromkeys(dropped, NEVER)}
        doubted = tuple(id_ for id_ in self.doubted if id_ not in more)
        return Refunds([*self.log, *more.items()], doubted)

    def before(self, start: int) -> "Refunds":
        """As it was until the id `start` was handed out, for a call that is undone."""
        kept = (pair for pair in self.log if pair[1] is None or pair[1] < start)
        return Refunds(kept, self.doubted)

    def hand_out(self, start: int, limit: int) -> list[int]:
        """Give up to `limit` waiting failures the ids from `start` on, and return the failures."""
        failures = list(islice(self.waiting, limit))
        for new, old in enumerate(failures, start):
            self.log.append((old, new))
            self.repeats[new] = old
            del self.waiting[old]
        return failures
