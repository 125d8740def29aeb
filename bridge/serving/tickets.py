"""What recent asks were given, so that one that is resent gets the same answer."""

from collections import OrderedDict

CAPACITY = 20_000  # ids; an ask that got none counts as one


class Tickets:
    """The newest answers. Each worker's tickets are its own, so all may count from 1."""

    def __init__(self) -> None:
        self._answers: OrderedDict[tuple[str, str], list[int]] = OrderedDict()
        self._size = 0

    def get(self, worker: str, ticket: str | None) -> list[int] | None:
        return None if ticket is None else self._answers.get((worker, ticket))

    def remember(self, worker: str, ticket: str | None, ids: list[int]) -> None:
        if ticket is not None:
            self._answers[worker, ticket] = ids
            self._size += len(ids) or 1
            while self._size > CAPACITY:
                self.forget(*next(iter(self._answers)))

    def forget(self, worker: str, ticket: str | None) -> None:
        if ticket is not None and (worker, ticket) in self._answers:
            self._size -= len(self._answers.pop((worker, ticket))) or 1
