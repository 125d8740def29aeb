"""An algorithm absorbs a block whole, or result by result if it asks to."""

import numpy as np
import pytest

import asktell
from asktell.basins.thinning import Candidates
from asktell.study.algorithm import Proposal


class Recorder(asktell.Optimizer):
    name, generational, streamed = "recorder", False, False

    def _start(self):
        return []

    def _propose(self):
        self.seen = len(self._study.pending()), self._budget_left, self._wanted
        return Proposal(self._rng.random((3, 2)), 7, self.streamed)

    def _absorb(self, key, results):
        self._state.append(
            (results.rows.tolist(), results.values.tolist(), results.constraints.tolist())
        )

    def _adopt(self, results):
        pass

    def _candidates(self):
        return Candidates.of(np.zeros((0, 2)), np.zeros(0))


@pytest.mark.parametrize(
    ("streamed", "calls"),
    [
        (False, [([0, 1, 2], [-1, -2, -3], [[0], [5], [0]])]),
        (True, [([2], [-3], [[0]]), ([0, 1], [-1, -2], [[0], [5]])]),
    ],
)
def test_results_arrive_whole_or_streamed(streamed, calls):
    optimizer = Recorder([(0, 1), asktell.Integer(0, 99)], budget=10, seed=1, maximize=True)
    optimizer.streamed = streamed
    optimizer.ask(3)
    optimizer.tell(2, 3.0, [0])
    optimizer.tell([1, 0], [2.0, 1.0], [[5], [0]])
    assert optimizer._state == calls


def test_it_sees_what_is_pending_left_and_wanted():
    optimizer = Recorder([(0, 1), asktell.Integer(0, 99)], budget=10, seed=1)
    optimizer.ask(5)
    assert optimizer.seen == (3, 7, 2)
